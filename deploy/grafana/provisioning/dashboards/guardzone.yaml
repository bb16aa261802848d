apiVersion: 1
providers:
  - name: Guardzone
    type: file
    options:
      path: /etc/grafana/dashboards
