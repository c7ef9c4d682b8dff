# The daemons of docker-compose.yml. After a change of users:
#   leeway config nats --config deploy/leeway.yaml > deploy/accounts.conf
http: 0.0.0.0:8080
users:
  - {name: operator, role: operator, password-env: OPERATOR_PASSWORD}
