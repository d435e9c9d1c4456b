# For `promtool test rules`. Each check lists every alert that fires, so it also shows the rest quiet.

rule_files: [../../../deploy/alerts.yml]
evaluation_interval: 1m

tests:
  - name: a healthy daemon with old revocations is quiet
    interval: 1m
    input_series:
      - series: 'up{job="confirmd", instance="a"}'
        values: 1x300
      - series: 'process_start_time_seconds{job="confirmd", instance="a"}'
        values: -10000x300
      - series: 'confirmd_build_info{job="confirmd", instance="a", network="mainnet"}'
        values: 1x300
      - series: 'confirmd_synced{job="confirmd", instance="a"}'
        values: 1x300
      - series: 'confirmd_peers_connected{job="confirmd", instance="a"}'
        values: 1x300
      - series: 'confirmd_last_block_timestamp_seconds{job="confirmd", instance="a"}'
        values: 0+60x300
      - series: 'confirmd_payments{job="confirmd", instance="a", state="confirming"}'
        values: 3x300
      - series: 'confirmd_webhook_oldest_pending_timestamp_seconds{job="confirmd", instance="a", webhook="shop"}'
        values: 0x300
      - series: 'confirmd_events_total{job="confirmd", instance="a", event="payment.revoked"}'
        values: 2x300
      - series: 'confirmd_events_total{job="confirmd", instance="a", event="payment.double_spent"}'
        values: 2x300
      - series: 'confirmd_events_total{job="confirmd", instance="a", event="payment.safe"}'
        values: 9x300
    promql_expr_test:
      - eval_time: 1m
        expr: &firing count by (alertname, severity) (ALERTS{alertstate="firing"})
        exp_samples: []
      - eval_time: 4h
        expr: *firing
        exp_samples: []

  - name: a rival branch pages until it has fallen behind
    interval: 1m
    input_series:
      - series: 'up{job="confirmd", instance="a"}'
        values: 1x60
      - series: 'confirmd_rivalled_payments{job="confirmd", instance="a"}'
        values: 0x9 2x19 0x20
    promql_expr_test:
      - eval_time: 9m
        expr: *firing
        exp_samples: []
      - eval_time: 10m
        expr: *firing
        exp_samples:
          - {labels: '{alertname="ConfirmdRivalBranch", severity="critical"}', value: 1}
      - eval_time: 30m
        expr: *firing
        exp_samples: []

  - name: a delivery that is given up pages for a day
    interval: 1m
    input_series:
      - series: 'up{job="confirmd", instance="a"}'
        values: 1x1500
      - series: 'confirmd_webhook_given_up_total{job="confirmd", instance="a", webhook="shop"}'
        values: 0x9 1x1490
    promql_expr_test:
      - eval_time: 9m
        expr: *firing
        exp_samples: []
      - eval_time: 23h
        expr: *firing
        exp_samples:
          - {labels: '{alertname="ConfirmdWebhookGaveUp", severity="critical"}', value: 1}
      - eval_time: 24h20m
        expr: *firing
        exp_samples: []

  - name: a revocation pages for a quarter of an hour
    interval: 1m
    input_series:
      - series: 'up{job="confirmd", instance="a"}'
        values: 1x300
      - series: 'process_start_time_seconds{job="confirmd", instance="a"}'
        values: -10000x300
      - series: 'confirmd_events_total{job="confirmd", instance="a", event="payment.revoked"}'
        values: 0x9 1x30
    promql_expr_test:
      - eval_time: 9m
        expr: *firing
        exp_samples: []
      - eval_time: 10m
        expr: *firing
        exp_samples:
          - {labels: '{alertname="ConfirmdPaymentRevoked", severity="critical"}', value: 1}
      - eval_time: 23m
        expr: *firing
        exp_samples:
          - {labels: '{alertname="ConfirmdPaymentRevoked", severity="critical"}', value: 1}
      - eval_time: 26m
        expr: *firing
        exp_samples: []

  - name: so does one that came between a start and the first scrape
    interval: 1m
    input_series:
      - series: 'up{job="confirmd", instance="a"}'
        values: 1x300
      - series: 'process_start_time_seconds{job="confirmd", instance="a"}'
        values: _x60 3590x30
      - series: 'confirmd_events_total{job="confirmd", instance="a", event="payment.revoked"}'
        values: _x60 1x30
    promql_expr_test:
      - eval_time: 59m
        expr: *firing
        exp_samples: []
      - eval_time: 60m
        expr: *firing
        exp_samples:
          - {labels: '{alertname="ConfirmdPaymentRevoked", severity="critical"}', value: 1}
      - eval_time: 76m
        expr: *firing
        exp_samples: []

  - name: a restart is no revocation
    interval: 1m
    input_series:
      - series: 'up{job="confirmd", instance="a"}'
        values: 1x300
      - series: 'process_start_time_seconds{job="confirmd", instance="a"}'
        values: -10000x9 590x30
      - series: 'confirmd_events_total{job="confirmd", instance="a", event="payment.revoked"}'
        values: 3x9 0x30
    promql_expr_test:
      - eval_time: 11m
        expr: *firing
        exp_samples: []

  - name: a double spend of a payment that was not safe wakes no one
    interval: 1m
    input_series:
      - series: 'up{job="confirmd", instance="a"}'
        values: 1x300
      - series: 'process_start_time_seconds{job="confirmd", instance="a"}'
        values: -10000x300
      - series: 'confirmd_events_total{job="confirmd", instance="a", event="payment.double_spent"}'
        values: 0x9 1x30
    promql_expr_test:
      - eval_time: 9m
        expr: *firing
        exp_samples: []
      - eval_time: 10m
        expr: *firing
        exp_samples:
          - {labels: '{alertname="ConfirmdPaymentDoubleSpent", severity="warning"}', value: 1}
      - eval_time: 26m
        expr: *firing
        exp_samples: []

  - name: a safe payment is a notice
    interval: 1m
    input_series:
      - series: 'up{job="confirmd", instance="a"}'
        values: 1x300
      - series: 'process_start_time_seconds{job="confirmd", instance="a"}'
        values: -10000x300
      - series: 'confirmd_events_total{job="confirmd", instance="a", event="payment.safe"}'
        values: 0x9 1x30
    promql_expr_test:
      - eval_time: 9m
        expr: *firing
        exp_samples: []
      - eval_time: 10m
        expr: *firing
        exp_samples:
          - {labels: '{alertname="ConfirmdPaymentSafe", severity="info"}', value: 1}
      - eval_time: 16m
        expr: *firing
        exp_samples: []

  - name: a restart is not an outage, but three minutes are
    interval: 1m
    input_series:
      - series: 'up{job="confirmd", instance="a"}'
        values: 1 0 0 1 1 0x10
    promql_expr_test:
      - eval_time: 2m
        expr: *firing
        exp_samples: []
      - eval_time: 7m
        expr: *firing
        exp_samples: []
      - eval_time: 8m
        expr: *firing
        exp_samples:
          - {labels: '{alertname="ConfirmdDown", severity="critical"}', value: 1}

  - name: a lost node is one warning while nothing is in flight
    interval: 1m
    input_series:
      - series: 'up{job="confirmd", instance="a"}'
        values: 1x300
      - series: 'confirmd_build_info{job="confirmd", instance="a", network="mainnet"}'
        values: 1x300
      - series: 'confirmd_peers_connected{job="confirmd", instance="a"}'
        values: 1 0 0 1 1 0x60
      - series: 'confirmd_synced{job="confirmd", instance="a"}'
        values: 1 0 0 1 1 0x60
      - series: 'confirmd_payments{job="confirmd", instance="a", state="final"}'
        values: 5x60
      - series: 'confirmd_payments{job="confirmd", instance="a", state="seen"}'
        values: 0x60
    promql_expr_test:
      - eval_time: 2m
        expr: *firing
        exp_samples: []
      - eval_time: 9m
        expr: *firing
        exp_samples: []
      - eval_time: 10m
        expr: *firing
        exp_samples:
          - {labels: '{alertname="ConfirmdNoPeer", severity="warning"}', value: 1}
      - eval_time: 50m
        expr: *firing
        exp_samples:
          - {labels: '{alertname="ConfirmdNoPeer", severity="warning"}', value: 1}

  - name: and pages when something is
    interval: 1m
    input_series:
      - series: 'up{job="confirmd", instance="a"}'
        values: 1x300
      - series: 'confirmd_build_info{job="confirmd", instance="a", network="mainnet"}'
        values: 1x300
      - series: 'confirmd_peers_connected{job="confirmd", instance="a"}'
        values: 0x60
      - series: 'confirmd_synced{job="confirmd", instance="a"}'
        values: 0x60
      - series: 'confirmd_payments{job="confirmd", instance="a", state="safe"}'
        values: 1x60
    promql_expr_test:
      - eval_time: 14m
        expr: *firing
        exp_samples:
          - {labels: '{alertname="ConfirmdNoPeer", severity="warning"}', value: 1}
      - eval_time: 15m
        expr: *firing
        exp_samples:
          - {labels: '{alertname="ConfirmdNoPeer", severity="warning"}', value: 1}
          - {labels: '{alertname="ConfirmdBlindWithMoneyInFlight", severity="critical"}', value: 1}

  - name: a short catch-up is quiet, and a long one is not
    interval: 1m
    input_series:
      - series: 'up{job="confirmd", instance="a"}'
        values: 1x300
      - series: 'confirmd_peers_connected{job="confirmd", instance="a"}'
        values: 1x60
      - series: 'confirmd_synced{job="confirmd", instance="a"}'
        values: 0x8 1 0x20
    promql_expr_test:
      - eval_time: 8m
        expr: *firing
        exp_samples: []
      - eval_time: 19m
        expr: *firing
        exp_samples: []
      - eval_time: 20m
        expr: *firing
        exp_samples:
          - {labels: '{alertname="ConfirmdOutOfSync", severity="warning"}', value: 1}

  - name: a slow block is quiet, and two hours without one are not
    interval: 1m
    input_series:
      - series: 'up{job="confirmd", instance="a"}'
        values: 1x300
      - series: 'confirmd_build_info{job="confirmd", instance="a", network="mainnet"}'
        values: 1x300
      - series: 'confirmd_synced{job="confirmd", instance="a"}'
        values: 1x300
      - series: 'confirmd_last_block_timestamp_seconds{job="confirmd", instance="a"}'
        values: 0x300
      - series: 'confirmd_payments{job="confirmd", instance="a", state="confirming"}'
        values: 1x300
    promql_expr_test:
      - eval_time: 119m
        expr: *firing
        exp_samples: []
      - eval_time: 126m
        expr: *firing
        exp_samples:
          - {labels: '{alertname="ConfirmdStaleTip", severity="warning"}', value: 1}
      - eval_time: 136m
        expr: *firing
        exp_samples:
          - {labels: '{alertname="ConfirmdStaleTip", severity="warning"}', value: 1}
          - {labels: '{alertname="ConfirmdBlindWithMoneyInFlight", severity="critical"}', value: 1}

  - name: on regtest, blocks come when they are asked for
    interval: 1m
    input_series:
      - series: 'up{job="confirmd", instance="a"}'
        values: 1x300
      - series: 'confirmd_build_info{job="confirmd", instance="a", network="regtest"}'
        values: 1x300
      - series: 'confirmd_synced{job="confirmd", instance="a"}'
        values: 1x300
      - series: 'confirmd_last_block_timestamp_seconds{job="confirmd", instance="a"}'
        values: 0x300
      - series: 'confirmd_payments{job="confirmd", instance="a", state="confirming"}'
        values: 1x300
    promql_expr_test:
      - eval_time: 4h
        expr: *firing
        exp_samples: []

  - name: a few retries are quiet, and a quarter of an hour of them is not
    interval: 1m
    input_series:
      - series: 'up{job="confirmd", instance="a"}'
        values: 1x300
      - series: 'confirmd_webhook_oldest_pending_timestamp_seconds{job="confirmd", instance="a", webhook="shop"}'
        values: 0 60x20 0x10
    promql_expr_test:
      - eval_time: 15m
        expr: *firing
        exp_samples: []
      - eval_time: 20m
        expr: *firing
        exp_samples:
          - {labels: '{alertname="ConfirmdWebhookBacklog", severity="warning"}', value: 1}
      - eval_time: 23m
        expr: *firing
        exp_samples: []

  - name: a daemon that keeps restarting is down, even if it answers in between
    interval: 1m
    input_series:
      - series: 'up{job="confirmd", instance="a"}'
        values: 1x30
      - series: 'process_start_time_seconds{job="confirmd", instance="a"}'
        values: 0+60x30
    promql_expr_test:
      - eval_time: 6m
        expr: *firing
        exp_samples: []
      - eval_time: 7m
        expr: *firing
        exp_samples:
          - {labels: '{alertname="ConfirmdDown", severity="critical"}', value: 1}

  - name: so is one that is no longer scraped
    interval: 1m
    input_series:
      - series: 'up{job="confirmd", instance="a"}'
        values: 1 stale
    promql_expr_test:
      - eval_time: 5m
        expr: *firing
        exp_samples:
          - {labels: '{alertname="ConfirmdDown", severity="critical"}', value: 1}

  - name: a standby and a takeover are quiet, and a lost database pages once
    interval: 1m
    input_series:
      - series: 'up{job="confirmd", instance="a"}'
        values: 1x90
      - series: 'up{job="confirmd", instance="b"}'
        values: 1x90
      - series: 'confirmd_leader{job="confirmd", instance="a"}'
        values: 1x19 0x70
      - series: 'confirmd_leader{job="confirmd", instance="b"}'
        values: 0x20 1x19 0x50
      - series: 'confirmd_synced{job="confirmd", instance="a"}'
        values: 1x19 0x70
      - series: 'confirmd_synced{job="confirmd", instance="b"}'
        values: 0x20 1x19 0x50
      - series: 'confirmd_peers_connected{job="confirmd", instance="a"}'
        values: 1x19 0x70
      - series: 'confirmd_peers_connected{job="confirmd", instance="b"}'
        values: 0x20 1x19 0x50
    promql_expr_test:
      - eval_time: 19m
        expr: *firing
        exp_samples: []
      - eval_time: 21m
        expr: *firing
        exp_samples: []
      - eval_time: 40m
        expr: *firing
        exp_samples: []
      - eval_time: 44m
        expr: *firing
        exp_samples:
          - {labels: '{alertname="ConfirmdNoLeader", severity="critical"}', value: 1}
      - eval_time: 80m
        expr: *firing
        exp_samples:
          - {labels: '{alertname="ConfirmdNoLeader", severity="critical"}', value: 1}

  - name: a lost standby is a warning
    interval: 1m
    input_series:
      - series: 'up{job="confirmd", instance="a"}'
        values: 1x30
      - series: 'up{job="confirmd", instance="b"}'
        values: 1 0x30
    promql_expr_test:
      - eval_time: 10m
        expr: *firing
        exp_samples: []
      - eval_time: 11m
        expr: *firing
        exp_samples:
          - {labels: '{alertname="ConfirmdNoStandby", severity="warning"}', value: 1}

  - name: a node on another branch pages, unless it is soon back
    interval: 1m
    input_series:
      - series: 'up{job="confirmd", instance="a"}'
        values: 1x200
      - series: 'confirmd_node_diverged{job="confirmd", instance="a"}'
        values: 0 1 0x7 1x20
    promql_expr_test:
      - eval_time: 3m
        expr: *firing
        exp_samples: []
      - eval_time: 13m
        expr: *firing
        exp_samples:
          - {labels: '{alertname="ConfirmdNodeOnAnotherBranch", severity="critical"}', value: 1}

  - name: two leaders page, but not the moment of a takeover
    interval: 1m
    input_series:
      - series: 'up{job="confirmd", instance="a"}'
        values: 1x200
      - series: 'confirmd_leader{job="confirmd", instance="a"}'
        values: 1 1 0x8 1x9
      - series: 'confirmd_leader{job="confirmd", instance="b"}'
        values: 0 1x20
    promql_expr_test:
      - eval_time: 2m
        expr: *firing
        exp_samples: []
      - eval_time: 13m
        expr: *firing
        exp_samples:
          - {labels: '{alertname="ConfirmdTwoLeaders", severity="critical"}', value: 1}

  - name: commits that stop page, but not a takeover by an instance that has yet to commit
    interval: 1m
    input_series:
      - series: 'up{job="confirmd", instance="a"}'
        values: 1x200
      - series: 'confirmd_last_commit_timestamp_seconds{job="confirmd", instance="a"}'
        values: 0+60x10 stale
      - series: 'confirmd_last_commit_timestamp_seconds{job="confirmd", instance="b"}'
        values: 0x11 720+60x8 1200x20
    promql_expr_test:
      - eval_time: 11m
        expr: *firing
        exp_samples: []
      - eval_time: 22m
        expr: *firing
        exp_samples: []
      - eval_time: 23m
        expr: *firing
        exp_samples:
          - {labels: '{alertname="ConfirmdCommitsFailing", severity="critical"}', value: 1}

  - name: a lead that keeps changing pages, but not a rolling restart
    interval: 1m
    input_series:
      - series: 'up{job="confirmd", instance="a"}'
        values: 1x200
      - series: 'confirmd_leaderships_total{job="confirmd", instance="a"}'
        values: 1 2 3x20 4+2x10
    promql_expr_test:
      - eval_time: 10m
        expr: *firing
        exp_samples: []
      - eval_time: 28m
        expr: *firing
        exp_samples:
          - {labels: '{alertname="ConfirmdLeadUnstable", severity="critical"}', value: 1}

  - name: a standby without its database is a warning
    interval: 1m
    input_series:
      - series: 'up{job="confirmd", instance="a"}'
        values: 1x200
      - series: 'confirmd_leader{job="confirmd", instance="a"}'
        values: 1x30
      - series: 'confirmd_database_up{job="confirmd", instance="a"}'
        values: 1x30
      - series: 'confirmd_database_up{job="confirmd", instance="b"}'
        values: 1 0x30
    promql_expr_test:
      - eval_time: 5m
        expr: *firing
        exp_samples: []
      - eval_time: 6m
        expr: *firing
        exp_samples:
          - {labels: '{alertname="ConfirmdStandbyWithoutDatabase", severity="warning"}', value: 1}

  - name: a restore that confirmd has found pages for an hour
    interval: 1m
    input_series:
      - series: 'up{job="confirmd", instance="a"}'
        values: 1x200
      - series: 'process_start_time_seconds{job="confirmd", instance="a"}'
        values: -10000x200
      - series: 'confirmd_events_total{job="confirmd", instance="a", event="database.rolled_back"}'
        values: 0x9 1x100
    promql_expr_test:
      - eval_time: 9m
        expr: *firing
        exp_samples: []
      - eval_time: 11m
        expr: *firing
        exp_samples:
          - {labels: '{alertname="ConfirmdRolledBack", severity="critical"}', value: 1}
      - eval_time: 75m
        expr: *firing
        exp_samples: []

  - name: a lasting fault is a warning, and advice is not
    interval: 1m
    input_series:
      - series: 'up{job="confirmd", instance="a"}'
        values: 1x200
      - series: 'confirmd_synced{job="confirmd", instance="a"}'
        values: 1x100
      - series: 'confirmd_problems{job="confirmd", instance="a", kind="advice"}'
        values: 1x100
      - series: 'confirmd_problems{job="confirmd", instance="a", kind="fault"}'
        values: 0x39 1x60
    promql_expr_test:
      - eval_time: 69m
        expr: *firing
        exp_samples: []
      - eval_time: 70m
        expr: *firing
        exp_samples:
          - {labels: '{alertname="ConfirmdProblems", severity="warning"}', value: 1}

  - name: a day on which invoices only expire is a warning
    interval: 4m
    input_series:
      - series: 'up{job="confirmd", instance="a"}'
        values: 1x1000
      - series: 'confirmd_invoices{job="confirmd", instance="a", state="expired"}'
        values: 0+1x1000
      - series: 'confirmd_invoices{job="confirmd", instance="a", state="paid"}'
        values: 0+1x360 360x700
    promql_expr_test:
      - eval_time: 30h
        expr: *firing
        exp_samples: []
      - eval_time: 50h
        expr: *firing
        exp_samples:
          - {labels: '{alertname="ConfirmdNoInvoicePaid", severity="warning"}', value: 1}

  - name: a price outage is a warning, and a single failure is not
    interval: 1m
    input_series:
      - series: 'up{job="confirmd", instance="a"}'
        values: 1x200
      - series: 'confirmd_price_requests_total{job="confirmd", instance="a", outcome="success"}'
        values: 0+1x20 20x60
      - series: 'confirmd_price_requests_total{job="confirmd", instance="a", outcome="failure"}'
        values: 0x4 1x15 2+1x60
    promql_expr_test:
      - eval_time: 20m
        expr: *firing
        exp_samples: []
      - eval_time: 45m
        expr: *firing
        exp_samples:
          - {labels: '{alertname="ConfirmdNoPrice", severity="warning"}', value: 1}

  - name: failing requests are a warning once they are a good part of all
    interval: 1m
    input_series:
      - series: 'up{job="confirmd", instance="a"}'
        values: 1x200
      - series: 'confirmd_http_responses_total{job="confirmd", instance="a", listener="checkout", status="2xx"}'
        values: 0+100x80
      - series: 'confirmd_http_responses_total{job="confirmd", instance="a", listener="checkout", status="5xx"}'
        values: 0+1x30 50+20x50
    promql_expr_test:
      - eval_time: 30m
        expr: *firing
        exp_samples: []
      - eval_time: 55m
        expr: *firing
        exp_samples:
          - {labels: '{alertname="ConfirmdHttpErrors", severity="warning"}', value: 1}

  - name: a disk with no room for a backup is a warning
    interval: 1m
    input_series:
      - series: 'up{job="confirmd", instance="a"}'
        values: 1x200
      - series: 'confirmd_disk_free_bytes{job="confirmd", instance="a"}'
        values: 9e9x19 2e9x20 9e9x9 5e8x20
      - series: 'confirmd_store_size_bytes{job="confirmd", instance="a"}'
        values: 3e9x40 1e6x40
    promql_expr_test:
      - eval_time: 19m
        expr: *firing
        exp_samples: []
      - eval_time: 31m
        expr: *firing
        exp_samples:
          - {labels: '{alertname="ConfirmdDiskLow", severity="warning"}', value: 1}
      - eval_time: 45m
        expr: *firing
        exp_samples: []
      - eval_time: 65m
        expr: *firing
        exp_samples:
          - {labels: '{alertname="ConfirmdDiskLow", severity="warning"}', value: 1}

  - name: two days without a backup are a warning
    interval: 4m
    input_series:
      - series: 'up{job="confirmd", instance="a"}'
        values: 1x1000
      - series: 'confirmd_invoices{job="confirmd", instance="a", state="open"}'
        values: 1x1000
      - series: 'confirmd_last_backup_timestamp_seconds{job="confirmd", instance="a"}'
        values: 3600x1000
    promql_expr_test:
      - eval_time: 49h
        expr: *firing
        exp_samples: []
      - eval_time: 51h
        expr: *firing
        exp_samples:
          - {labels: '{alertname="ConfirmdBackupOld", severity="warning"}', value: 1}

  - name: a released sum above the break-even stake of its own depth is a warning
    interval: 1m
    input_series:
      - series: 'up{job="confirmd", instance="a"}'
        values: 1x10
      - series: 'confirmd_released_sats{job="confirmd", instance="a", depth="1"}'
        values: 80x3 90x2 0x3
      - series: 'confirmd_released_sats{job="confirmd", instance="a", depth="2"}'
        values: 200x10
      - series: 'confirmd_break_even_sats{job="confirmd", instance="a", depth="1", attacker_share="0.3"}'
        values: 83x10
      - series: 'confirmd_break_even_sats{job="confirmd", instance="a", depth="2", attacker_share="0.3"}'
        values: 250x10
    promql_expr_test:
      - eval_time: 3m
        expr: *firing
        exp_samples: []
      - eval_time: 5m
        expr: *firing
        exp_samples:
          - {labels: '{alertname="ConfirmdAttackWouldPay", severity="warning"}', value: 1}
      - eval_time: 9m
        expr: *firing
        exp_samples: []
