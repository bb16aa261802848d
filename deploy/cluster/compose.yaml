# Two nodes and Redis, with Prometheus and Grafana. docs/cluster.md says how to make the four secrets that it needs.
name: guardzone-cluster

x-node: &node
  build:
    context: ../..
    dockerfile: deploy/Dockerfile
  environment:
    GUARDZONE_REDIS: redis://:${REDIS_PASSWORD:?set it in deploy/cluster/.env}@redis:6379
    GUARDZONE_ADMIN_KEY: ${GUARDZONE_ADMIN_KEY:?set it in deploy/cluster/.env}
    GUARDZONE_METRICS_KEY: ${GUARDZONE_METRICS_KEY:?set it in deploy/cluster/.env}
    GUARDZONE_WORKERS: "2"
  networks: [default, store]
  depends_on: [redis]
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  cpus: 2
  mem_limit: 3g
  pids_limit: 256
  stop_grace_period: 20s
  restart: unless-stopped

services:
  node-1:
    <<: *node
    ports: ["127.0.0.1:8080:8080"]

  node-2:
    <<: *node
    ports: ["127.0.0.1:8081:8080"]

  redis:
    image: redis:7.4
    command: [redis-server, /etc/redis.conf, --requirepass, "${REDIS_PASSWORD:?set it in deploy/cluster/.env}"]
    user: redis
    networks: [store]
    volumes:
      - ./redis.conf:/etc/redis.conf:ro
      - redis:/data
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    mem_limit: 4g
    restart: unless-stopped

  prometheus:
    extends: { file: ../compose.yaml, service: prometheus }
    volumes: ["./prometheus.yml:/etc/prometheus/prometheus.yml:ro"]

  grafana:
    extends: { file: ../compose.yaml, service: grafana }

networks:
  store:
    internal: true

secrets:
  guardzone_metrics_key:
    environment: GUARDZONE_METRICS_KEY

volumes:
  redis:
  prometheus:
  grafana:
