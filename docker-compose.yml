# The API on a Ray cluster. docs/operations.md explains it.
#
#   export ARROWLP_TOKENS="ann:$(openssl rand -hex 24)" RAY_AUTH_TOKEN="$(openssl rand -hex 32)"
#   docker compose up --build --detach --scale ray-worker=4
name: arrowlp

x-node: &node
  image: arrowlp:0.1.0
  pull_policy: never
  init: true
  restart: unless-stopped
  shm_size: 4gb # Ray's object store, which holds the model once on each node
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  networks: [ray]
  environment: &ray-settings
    RAY_AUTH_TOKEN: ${RAY_AUTH_TOKEN:?set it to a long random secret}
    # Within shm_size. Ray would ask for 30% of the host's memory, and put a store that does not fit on disk.
    RAY_DEFAULT_OBJECT_STORE_MAX_MEMORY_BYTES: "4000000000"
  healthcheck: &node-check
    test: [CMD, arrowlp, node, --check]
    interval: 10s
    timeout: 10s
    retries: 3
    start_period: 2m

services:
  ray-head:
    <<: *node
    build:
      context: .
      dockerfile: deploy/Dockerfile
    pull_policy: build
    command: [arrowlp, node, --head, --ip, ray-head, --cpus, "0"]

  ray-worker:
    <<: *node
    command: [arrowlp, node, --join, "ray-head:6379", --cpus, "${ARROWLP_WORKER_CPUS:-1}"]
    deploy:
      replicas: 2
    depends_on:
      ray-head: { condition: service_healthy }

  service:
    <<: *node
    # A program talks to Ray through a node on its own machine, so the API runs on one that holds no workers.
    command: [arrowlp, node, --join, "ray-head:6379", --cpus, "0", --, arrowlp, serve]
    environment:
      <<: *ray-settings
      ARROWLP_TOKENS: ${ARROWLP_TOKENS:?set it to OWNER:TOKEN pairs, separated by commas}
      ARROWLP_HOST: 0.0.0.0
      ARROWLP_DATA_DIR: /data
    ports: ["${ARROWLP_PUBLISH:-127.0.0.1:8000}:8000"]
    networks: [ray, front]
    volumes: ["jobs:/data"]
    stop_grace_period: 40s
    healthcheck:
      <<: *node-check
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/readyz', timeout=5)"]
    depends_on:
      ray-worker: { condition: service_healthy }

  prometheus:
    profiles: [monitoring]
    image: prom/prometheus:v3.5.0
    restart: unless-stopped
    entrypoint: [/bin/sh, /with-token.sh, /etc/prometheus/token, /bin/prometheus]
    command: [--config.file=/etc/prometheus/prometheus.yml, --storage.tsdb.path=/prometheus]
    environment:
      ARROWLP_TOKENS: ${ARROWLP_TOKENS:?set it to OWNER:TOKEN pairs, separated by commas}
    networks: [front]
    volumes:
      - ./deploy/with-token.sh:/with-token.sh:ro
      - ./deploy/prometheus/prometheus.yml:/etc/prometheus/prometheus.yml:ro
      - ./deploy/prometheus/alerts.yml:/etc/prometheus/alerts.yml:ro
      - metrics:/prometheus
    healthcheck:
      <<: *node-check
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:9090/-/ready"]

  grafana:
    profiles: [monitoring]
    image: grafana/grafana:12.1.1
    restart: unless-stopped
    # Compose would demand the password even with this profile off, so the container demands it.
    entrypoint: [/bin/sh, -c, ': "$${GF_SECURITY_ADMIN_PASSWORD:?set GRAFANA_PASSWORD}" && exec /run.sh']
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:-}
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_ANALYTICS_CHECK_FOR_UPDATES: "false"
      GF_ANALYTICS_CHECK_FOR_PLUGIN_UPDATES: "false"
      GF_NEWS_NEWS_FEED_ENABLED: "false"
      GF_PLUGINS_PREINSTALL_DISABLED: "true"
    ports: ["127.0.0.1:3000:3000"]
    networks: [front]
    volumes:
      - ./deploy/grafana/provisioning:/etc/grafana/provisioning:ro
      - ./deploy/grafana/dashboards:/etc/grafana/dashboards:ro
    healthcheck:
      <<: *node-check
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:3000/api/health"]

networks:
  ray:
    internal: true
  front: {}

volumes:
  jobs: {}
  metrics: {}
