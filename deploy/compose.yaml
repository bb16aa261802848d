# Guardzone with Prometheus and Grafana. docs/deploy.md says how to make the three secrets that it needs.
name: guardzone

services:
  guardzone:
    build:
      context: ..
      dockerfile: deploy/Dockerfile
    image: guardzone
    environment:
      GUARDZONE_ADMIN_KEY: ${GUARDZONE_ADMIN_KEY:?set it in deploy/.env}
      GUARDZONE_METRICS_KEY: ${GUARDZONE_METRICS_KEY:?set it in deploy/.env}
      GUARDZONE_WORKERS: "2"
    ports: ["127.0.0.1:8080:8080"]
    volumes: ["guardzone:/var/lib/guardzone"]
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    cpus: 2
    mem_limit: 3g
    pids_limit: 256
    stop_grace_period: 20s
    restart: unless-stopped

  prometheus:
    image: prom/prometheus:v3.5.0
    secrets: [guardzone_metrics_key]
    ports: ["127.0.0.1:9090:9090"]
    volumes:
      - ./prometheus:/etc/prometheus:ro
      - prometheus:/prometheus
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    restart: unless-stopped

  grafana:
    image: grafana/grafana:12.1.0
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_ADMIN_PASSWORD:?set it in deploy/.env}
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/guardzone.json
      GF_ANALYTICS_REPORTING_ENABLED: "false"
    ports: ["127.0.0.1:3000:3000"]
    volumes:
      - ./grafana/provisioning:/etc/grafana/provisioning:ro
      - ./grafana/dashboards:/etc/grafana/dashboards:ro
      - grafana:/var/lib/grafana
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    depends_on: [prometheus]
    restart: unless-stopped

secrets:
  guardzone_metrics_key:
    environment: GUARDZONE_METRICS_KEY

volumes:
  guardzone:
  prometheus:
  grafana:
