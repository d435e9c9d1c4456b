# Scrapes a confirmd on this machine. Keep alerts.yml beside this file.

global:
  scrape_interval: 5s
  evaluation_interval: 15s

rule_files:
  - alerts.yml

# Prometheus shows alerts, but needs an Alertmanager to wake anyone. Page for severity="critical".
# alerting:
#   alertmanagers:
#     - static_configs:
#         - targets: ["127.0.0.1:9093"]

scrape_configs:
  # The alert for a daemon that is down looks for job names that begin with "confirmd".
  # Instances that share a database are the targets of one job. Any other needs a job of its own.
  - job_name: confirmd
    static_configs:
      - targets: ["127.0.0.1:8377"]
    # Off loopback, or with metrics.require_token, /metrics needs a token. The read token is enough.
    # authorization:
    #   credentials_file: /etc/prometheus/confirmd-read-token
