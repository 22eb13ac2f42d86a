global:
  scrape_interval: 5s
  evaluation_interval: 30s

rule_files:
  - alerts.yml

scrape_configs:
  - job_name: arrowlp
    static_configs:
      - targets: ["service:8000"]
    authorization:
      # Beside this file. It holds the token of the owner `prometheus`, or nothing where the service has no tokens.
      credentials_file: token
