# critical: money is at stake, so wake someone. warning: look in working hours. info: a notice.
#
# increase() cannot see an event that came between a start and the first scrape, as the news of a
# reorganisation during downtime does. So the event rules also take any count of a young process.

groups:
  - name: confirmd
    rules:
      - alert: ConfirmdPaymentRevoked
        expr: |
          sum by (job) (
            increase(confirmd_events_total{event="payment.revoked"}[15m]) > 0
            or confirmd_events_total{event="payment.revoked"} > 0
              and on (job, instance) time() - process_start_time_seconds < 900
          )
        labels:
          severity: critical
        annotations:
          summary: A payment that was safe no longer is. Stop its goods.
          runbook: docs/how-to/runbooks.md#confirmdpaymentrevoked

      - alert: ConfirmdPaymentDoubleSpent
        expr: |
          sum by (job) (
            increase(confirmd_events_total{event="payment.double_spent"}[15m]) > 0
            or confirmd_events_total{event="payment.double_spent"} > 0
              and on (job, instance) time() - process_start_time_seconds < 900
          )
        labels:
          severity: warning
        annotations:
          summary: A payment's coins were spent elsewhere. If it had been safe, ConfirmdPaymentRevoked fires too.
          runbook: docs/how-to/runbooks.md#confirmdpaymentdoublespent

      - alert: ConfirmdRivalBranch
        expr: max by (job) (confirmd_rivalled_payments) > 0
        labels:
          severity: critical
        annotations:
          summary: A rival branch of the chain could take back a payment that is safe. Hold its goods.
          runbook: docs/how-to/runbooks.md#confirmdrivalbranch

      - alert: ConfirmdAttackWouldPay
        expr: max by (job) (confirmd_released_sats > on (job, instance, depth) confirmd_break_even_sats)
        labels:
          severity: warning
        annotations:
          summary: So much has been released in the last blocks that taking it back would pay a large miner.
          runbook: docs/how-to/runbooks.md#confirmdattackwouldpay

      - alert: ConfirmdDown
        expr: |
          max by (job) (up{job=~"confirmd.*"}) == 0
          or min by (job) (changes(process_start_time_seconds{job=~"confirmd.*"}[15m])) > 3
          or absent(up{job=~"confirmd.*"})
        for: 3m
        labels:
          severity: critical
        annotations:
          summary: confirmd does not answer or keeps restarting, so payments and revocations go untold.
          runbook: docs/how-to/runbooks.md#confirmddown

      - alert: ConfirmdNoLeader
        expr: max by (job) (confirmd_leader) == 0
        for: 3m
        labels:
          severity: critical
        annotations:
          summary: No instance leads, so payments and revocations go untold. The database is probably away.
          runbook: docs/how-to/runbooks.md#confirmdnoleader

      - alert: ConfirmdNoStandby
        expr: min by (job) (up{job=~"confirmd.*"}) < max by (job) (up{job=~"confirmd.*"})
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: One of the instances that share a database does not answer.
          runbook: docs/how-to/runbooks.md#confirmdnostandby

      - alert: ConfirmdNoPeer
        expr: |
          max by (job) (confirmd_peers_connected) == 0
          unless max by (job) (confirmd_leader) == 0
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: confirmd has had no connection to a node for five minutes.
          runbook: docs/how-to/runbooks.md#confirmdnopeer

      - alert: ConfirmdOutOfSync
        expr: |
          max by (job) (confirmd_synced) == 0
          unless max by (job) (confirmd_peers_connected) == 0
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: confirmd has a peer, but has not been in sync for ten minutes.
          runbook: docs/how-to/runbooks.md#confirmdoutofsync

      # By chance alone, two hours pass without a block about once in three years.
      - alert: ConfirmdStaleTip
        expr: |
          time() - max by (job) (confirmd_last_block_timestamp_seconds) > 7200
          and max by (job) (confirmd_synced) == 1
          unless on (job) confirmd_build_info{network="regtest"}
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: No block has come for two hours. The node may be cut off from the network.
          runbook: docs/how-to/runbooks.md#confirmdstaletip

      - alert: ConfirmdBlindWithMoneyInFlight
        expr: |
          sum by (job) (confirmd_payments{state=~"seen|confirming|safe"}) > 0
          and (
            max by (job) (confirmd_synced) == 0
            or time() - max by (job) (confirmd_last_block_timestamp_seconds) > 7200
          )
          unless on (job) confirmd_build_info{network="regtest"}
        for: 15m
        labels:
          severity: critical
        annotations:
          summary: confirmd cannot see the chain, and {{ $value }} payments could still be taken back.
          runbook: docs/how-to/runbooks.md#confirmdblindwithmoneyinflight

      - alert: ConfirmdWebhookBacklog
        expr: time() - min by (job, webhook) (confirmd_webhook_oldest_pending_timestamp_seconds > 0) > 900
        for: 2m
        labels:
          severity: warning
        annotations:
          summary: An event has waited over 15 minutes for the webhook {{ $labels.webhook }}.
          runbook: docs/how-to/runbooks.md#confirmdwebhookbacklog

      - alert: ConfirmdWebhookGaveUp
        expr: |
          sum by (job, webhook) (
            increase(confirmd_webhook_given_up_total[1d]) > 0
            or confirmd_webhook_given_up_total > 0
              and on (job, instance) time() - process_start_time_seconds < 86400
          )
        labels:
          severity: critical
        annotations:
          summary: confirmd has stopped trying to send some events to the webhook {{ $labels.webhook }}.
          runbook: docs/how-to/runbooks.md#confirmdwebhookgaveup

      - alert: ConfirmdNodeOnAnotherBranch
        expr: max by (job) (confirmd_node_diverged) == 1
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: A node has left the chain that confirmd follows. Hold the goods of the payments that /v1/status names.
          runbook: docs/how-to/runbooks.md#confirmdnodeonanotherbranch

      - alert: ConfirmdTwoLeaders
        expr: sum by (job) (confirmd_leader) > 1
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: Two instances lead, on two PostgreSQL primaries, and may give one address to two customers. Stop the former primary.
          runbook: docs/how-to/runbooks.md#confirmdtwoleaders

      # A leader commits at least every 30 seconds. The range keeps the last commit of a leader that has died.
      - alert: ConfirmdCommitsFailing
        expr: |
          time() - max by (job) (max_over_time(confirmd_last_commit_timestamp_seconds[10m])) > 120
          and max by (job) (up) == 1
        labels:
          severity: critical
        annotations:
          summary: confirmd has committed nothing for two minutes, so payments and revocations go untold.
          runbook: docs/how-to/runbooks.md#confirmdcommitsfailing

      - alert: ConfirmdLeadUnstable
        expr: sum by (job) (increase(confirmd_leaderships_total[10m])) > 5
        labels:
          severity: critical
        annotations:
          summary: The lead keeps being lost and taken again. The database probably refuses some commits.
          runbook: docs/how-to/runbooks.md#confirmdleadunstable

      - alert: ConfirmdStandbyWithoutDatabase
        expr: confirmd_database_up == 0 and on (job) max by (job) (confirmd_leader) == 1
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: The standby {{ $labels.instance }} cannot use the database, so it could not take over.
          runbook: docs/how-to/runbooks.md#confirmdstandbywithoutdatabase

      - alert: ConfirmdRolledBack
        expr: |
          sum by (job) (
            increase(confirmd_events_total{event="database.rolled_back"}[1h]) > 0
            or confirmd_events_total{event="database.rolled_back"} > 0
              and on (job, instance) time() - process_start_time_seconds < 3600
          )
        labels:
          severity: critical
        annotations:
          summary: The database may have lost recent invoices. Compare your orders with the status page.
          runbook: docs/how-to/runbooks.md#confirmdrolledback

      - alert: ConfirmdProblems
        expr: max by (job) (confirmd_problems{kind="fault"} and on (job, instance) confirmd_synced == 1) > 0
        for: 30m
        labels:
          severity: warning
        annotations:
          summary: confirmd is in sync, but has listed a fault for half an hour.
          runbook: docs/how-to/runbooks.md#confirmdproblems

      - alert: ConfirmdNoInvoicePaid
        expr: |
          max by (job) (confirmd_invoices{state="expired"}) - max by (job) (confirmd_invoices{state="expired"} offset 1d) >= 20
          and max by (job) (confirmd_invoices{state="paid"}) <= max by (job) (confirmd_invoices{state="paid"} offset 1d)
        for: 30m
        labels:
          severity: warning
        annotations:
          summary: In the last day 20 invoices or more have expired, and none was paid. Customers may be unable to pay.
          runbook: docs/how-to/runbooks.md#confirmdnoinvoicepaid

      - alert: ConfirmdNoPrice
        expr: |
          sum by (job) (increase(confirmd_price_requests_total{outcome="failure"}[15m])) > 0
          unless sum by (job) (increase(confirmd_price_requests_total{outcome="success"}[15m])) > 0
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: Orders are being refused because there is no price.
          runbook: docs/how-to/runbooks.md#confirmdnoprice

      - alert: ConfirmdHttpErrors
        expr: |
          sum by (job, listener) (increase(confirmd_http_responses_total{status="5xx"}[10m])) > 5
          and sum by (job, listener) (rate(confirmd_http_responses_total{status="5xx"}[10m]))
            > 0.05 * sum by (job, listener) (rate(confirmd_http_responses_total[10m]))
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: Over 5% of the requests to the {{ $labels.listener }} listener fail.
          runbook: docs/how-to/runbooks.md#confirmdhttperrors

      - alert: ConfirmdDiskLow
        expr: confirmd_disk_free_bytes < 1e9 or confirmd_disk_free_bytes < confirmd_store_size_bytes
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: The data folder's disk has under 1 GB left, or too little for a backup.
          runbook: docs/how-to/runbooks.md#confirmddisklow

      - alert: ConfirmdBackupOld
        expr: |
          time() - max by (job) (confirmd_last_backup_timestamp_seconds) > 2 * 86400
          and sum by (job) (confirmd_invoices) > 0
          unless on (job) confirmd_build_info{network="regtest"}
        for: 1h
        labels:
          severity: warning
        annotations:
          summary: There are invoices, and no backup has been made for two days.
          runbook: docs/how-to/runbooks.md#confirmdbackupold

      - alert: ConfirmdPaymentSafe
        expr: |
          sum by (job) (
            increase(confirmd_events_total{event="payment.safe"}[5m]) > 0
            or confirmd_events_total{event="payment.safe"} > 0
              and on (job, instance) time() - process_start_time_seconds < 300
          )
        labels:
          severity: info
        annotations:
          summary: Payments have turned safe in the last five minutes.
          runbook: docs/how-to/runbooks.md#confirmdpaymentsafe
