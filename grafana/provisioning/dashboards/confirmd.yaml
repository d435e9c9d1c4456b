apiVersion: 1

providers:
  - name: confirmd
    folder: confirmd
    type: file
    options:
      path: /opt/confirmd/grafana/dashboards
