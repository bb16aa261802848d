global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files: [alerts.yml]

scrape_configs:
  # The rules expect this name. Each node is scraped by itself, never through a load balancer.
  - job_name: guardzone
    authorization:
      credentials_file: /run/secrets/guardzone_metrics_key
    static_configs:
      - targets: ["node-1:8080", "node-2:8080"]
