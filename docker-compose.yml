# Three NATS servers and two daemons. See docs/cluster.md.

x-nats-environment: &nats-environment
  # The server parses its variables as configuration, hence the inner quotes.
  LEEWAY_PASSWORD: '"${DAEMON_PASSWORD:?set it, as docs/cluster.md says}"'
  OPERATOR_PASSWORD: '"${OPERATOR_PASSWORD:?set it, as docs/cluster.md says}"'
  ROUTE_PASSWORD: '"${ROUTE_PASSWORD:?set it, as docs/cluster.md says}"'
  ROUTE_1: '"nats://route:${ROUTE_PASSWORD}@nats-1:6222"'
  ROUTE_2: '"nats://route:${ROUTE_PASSWORD}@nats-2:6222"'
  ROUTE_3: '"nats://route:${ROUTE_PASSWORD}@nats-3:6222"'

x-nats: &nats
  image: ${NATS_IMAGE:-nats:2.15-alpine}
  command: [nats-server, --config, /etc/leeway/nats.conf]
  restart: unless-stopped
  healthcheck:
    test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:8222/healthz"]
    interval: 5s
    timeout: 5s
    start_period: 60s

x-daemon: &daemon
  build:
    context: .
    args:
      GO_IMAGE: ${GO_IMAGE:-golang:1.26-alpine}
      BASE_IMAGE: ${BASE_IMAGE:-scratch}
  environment:
    LEEWAY_CONFIG: /etc/leeway/leeway.yaml
    LEEWAY_NATS: nats://nats-1:4222,nats://nats-2:4222,nats://nats-3:4222
    LEEWAY_USER: leeway
    LEEWAY_PASSWORD: ${DAEMON_PASSWORD}
    OPERATOR_PASSWORD: ${OPERATOR_PASSWORD}
  volumes: ["./deploy:/etc/leeway:ro"]
  read_only: true
  cap_drop: [ALL]
  restart: unless-stopped
  depends_on:
    nats-1: {condition: service_healthy}
    nats-2: {condition: service_healthy}
    nats-3: {condition: service_healthy}

services:
  nats-1:
    <<: *nats
    environment: {<<: *nats-environment, SERVER_NAME: nats-1}
    volumes: ["./deploy:/etc/leeway:ro", "nats-1:/data"]
    ports: ["127.0.0.1:${NATS_1_PORT-4222}:4222"]
  nats-2:
    <<: *nats
    environment: {<<: *nats-environment, SERVER_NAME: nats-2}
    volumes: ["./deploy:/etc/leeway:ro", "nats-2:/data"]
    ports: ["127.0.0.1:${NATS_2_PORT-4223}:4222"]
  nats-3:
    <<: *nats
    environment: {<<: *nats-environment, SERVER_NAME: nats-3}
    volumes: ["./deploy:/etc/leeway:ro", "nats-3:/data"]
    ports: ["127.0.0.1:${NATS_3_PORT-4224}:4222"]
  leeway-1:
    <<: *daemon
    ports: ["127.0.0.1:${HTTP_1_PORT-8080}:8080"]
  leeway-2:
    <<: *daemon
    ports: ["127.0.0.1:${HTTP_2_PORT-8081}:8080"]

volumes:
  nats-1:
  nats-2:
  nats-3:
