apiVersion: 1
providers:
  - name: arrowlp
    type: file
    options:
      path: /etc/grafana/dashboards
