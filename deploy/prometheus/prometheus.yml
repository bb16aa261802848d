global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files: [alerts.yml]

scrape_configs:
  # The rules expect this name. For a cluster, list every node.
  - job_name: guardzone
    authorization:
      credentials_file: /run/secrets/guardzone_metrics_key
    static_configs:
      - targets: ["guardzone:8080"]
