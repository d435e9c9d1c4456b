# confirmd, Prometheus and Grafana beside a node on this machine. Put your watches in
# config/mainnet.yaml, then, in this folder:
#
#   (umask 077; echo "GRAFANA_PASSWORD=$(openssl rand -hex 16)" > .env)
#   docker compose up --detach
#
# They share the machine's network, so that they reach a node and a shop that listen on loopback
# alone. Every port is on loopback: Grafana's 3000, confirmd's 8377 and Prometheus's 9090.

name: confirmd

x-common: &common
  network_mode: host
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  # By default, Docker keeps a log for ever.
  logging:
    driver: json-file
    options: {max-size: 10m, max-file: "5"}

services:
  confirmd:
    <<: *common
    build:
      context: ..
      dockerfile: deploy/Dockerfile
    command: [run, --config, /etc/confirmd/confirmd.yaml, --data-dir, /var/lib/confirmd, --listen, "127.0.0.1:8377"]
    # Also for the secrets that the configuration names as ${NAME}.
    env_file: .env
    environment:
      GRAFANA_PASSWORD: ""
    # The group that may read the configuration, if not everyone may: see docs/how-to/install.md.
    group_add: ["${CONFIG_GROUP:-10001}"]
    read_only: true
    # SQLite's driver unpacks its library there.
    tmpfs: ["/tmp:exec,mode=1777"]
    volumes:
      - ../config/mainnet.yaml:/etc/confirmd/confirmd.yaml:ro
      - confirmd:/var/lib/confirmd

  prometheus:
    <<: *common
    # A long-term release, supported until July 2027.
    image: prom/prometheus:v3.13.2
    command:
      - --config.file=/etc/prometheus/prometheus.yml
      - --storage.tsdb.path=/prometheus
      - --web.listen-address=127.0.0.1:9090
    volumes:
      - ./prometheus.yml:/etc/prometheus/prometheus.yml:ro
      - ./alerts.yml:/etc/prometheus/alerts.yml:ro
      - prometheus:/prometheus

  grafana:
    <<: *common
    image: grafana/grafana:13.2
    environment:
      GF_SERVER_HTTP_ADDR: 127.0.0.1
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:?put GRAFANA_PASSWORD in .env}
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /opt/confirmd/grafana/dashboards/live-risk.json
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_ANALYTICS_CHECK_FOR_UPDATES: "false"
      GF_ANALYTICS_CHECK_FOR_PLUGIN_UPDATES: "false"
    volumes:
      - ../grafana/provisioning/dashboards:/etc/grafana/provisioning/dashboards:ro
      - ../grafana/provisioning/datasources:/etc/grafana/provisioning/datasources:ro
      - ../grafana/dashboards:/opt/confirmd/grafana/dashboards:ro
      - grafana:/var/lib/grafana

volumes:
  confirmd:
  prometheus:
  grafana:
