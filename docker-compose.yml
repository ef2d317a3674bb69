# A small drive to try fgaindex on. The passwords are public, so every port is on loopback.
#
#   docker compose up --build --detach
#   curl -H 'Authorization: Bearer local-example-api-key' 'http://127.0.0.1:9481/v1/documents?user=user:anne'
#
# Add --profile monitoring for Prometheus and Grafana. See docs/deploy.md.
name: fgaindex

x-health: &health
  interval: 2s
  timeout: 3s
  retries: 30

x-openfga: &openfga
  image: openfga/openfga:v1.23.0
  environment:
    OPENFGA_DATASTORE_ENGINE: postgres
    OPENFGA_DATASTORE_URI: postgres://openfga:openfga@postgres:5432/openfga?sslmode=disable

x-fgaindex: &fgaindex
  build:
    context: .
    dockerfile: deploy/Dockerfile
  volumes:
    - config:/config:ro
  read_only: true
  cap_drop: [ALL]
  restart: unless-stopped

services:
  postgres:
    image: postgres:17.6-alpine
    environment:
      POSTGRES_DB: app
      POSTGRES_PASSWORD: postgres
    volumes:
      - postgres:/var/lib/postgresql/data
      - ./deploy/sql/roles.sql:/docker-entrypoint-initdb.d/1-roles.sql:ro
      - ./deploy/compose/postgres.sql:/docker-entrypoint-initdb.d/2-example.sql:ro
    ports: ["127.0.0.1:${POSTGRES_PORT:-5432}:5432"]
    healthcheck:
      <<: *health
      # Over TCP, which stays closed until the scripts above have run.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=postgres]
    restart: unless-stopped

  openfga-migrate:
    <<: *openfga
    command: [migrate]
    depends_on:
      postgres: {condition: service_healthy}

  openfga:
    <<: *openfga
    command: [run]
    ports: ["127.0.0.1:${OPENFGA_PORT:-8080}:8080"]
    depends_on:
      openfga-migrate: {condition: service_completed_successfully}
    healthcheck:
      <<: *health
      test: [CMD, /usr/local/bin/grpc_health_probe, "-addr=127.0.0.1:8081"]
    restart: unless-stopped

  nats:
    image: nats:2.15.3-alpine
    command: [--jetstream, --store_dir=/data, --http_port=8222]
    volumes:
      - nats:/data
    ports: ["127.0.0.1:${NATS_PORT:-4222}:4222"]
    healthcheck:
      <<: *health
      test: [CMD, wget, -qO-, "http://127.0.0.1:8222/healthz"]
    restart: unless-stopped

  # Creates the store, and writes the sample config with the store's id to the config volume.
  seed:
    image: curlimages/curl:8.15.0
    user: "0" # a new volume belongs to root
    entrypoint: [sh]
    command: [/deploy/compose/seed.sh, "http://openfga:8080", /config/fgaindex.yaml]
    volumes:
      - ./deploy:/deploy:ro
      - config:/config
    depends_on:
      openfga: {condition: service_healthy}

  indexer:
    <<: *fgaindex
    command: [indexer, run, --config=/config/fgaindex.yaml, "--listen=0.0.0.0:9480"]
    environment:
      FGA_API_URL: http://openfga:8080
      DATABASE_URL: postgres://fgaindex_indexer:indexer@postgres:5432/app?sslmode=disable
      NATS_URL: nats://nats:4222
    ports: ["127.0.0.1:9480:9480"]
    depends_on:
      seed: {condition: service_completed_successfully}
      nats: {condition: service_healthy}
    healthcheck:
      <<: *health
      test: [CMD, wget, -qO-, "http://127.0.0.1:9480/readyz"]

  queryapi:
    <<: *fgaindex
    command: [queryapi, serve, --config=/config/fgaindex.yaml, "--listen=0.0.0.0:9481"]
    environment:
      FGA_API_URL: http://openfga:8080
      DATABASE_URL: postgres://fgaindex_queryapi:queryapi@postgres:5432/app?sslmode=disable
      FGAINDEX_API_KEYS: local-example-api-key
    ports: ["127.0.0.1:9481:9481"]
    depends_on:
      indexer: {condition: service_healthy}
    healthcheck:
      <<: *health
      test: [CMD, wget, -qO-, "http://127.0.0.1:9481/readyz"]

  prometheus:
    profiles: [monitoring]
    image: prom/prometheus:v3.5.0
    volumes:
      - ./deploy/compose/prometheus.yml:/etc/prometheus/prometheus.yml:ro
      - ./deploy/monitoring/alerts.yml:/etc/prometheus/alerts.yml:ro
    ports: ["127.0.0.1:9090:9090"]
    healthcheck:
      <<: *health
      test: [CMD, wget, -qO-, "http://127.0.0.1:9090/-/ready"]
    restart: unless-stopped

  grafana:
    profiles: [monitoring]
    image: grafana/grafana:12.1.1
    environment:
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboard.json
    volumes:
      - ./deploy/compose/grafana-datasource.yml:/etc/grafana/provisioning/datasources/prometheus.yml:ro
      - ./deploy/monitoring/dashboard.json:/etc/grafana/dashboard.json:ro
    ports: ["127.0.0.1:3000:3000"]
    depends_on:
      prometheus: {condition: service_healthy}
    healthcheck:
      <<: *health
      test: [CMD, wget, -qO-, "http://127.0.0.1:3000/api/health"]
    restart: unless-stopped

volumes:
  postgres:
  nats:
  config:
