# The configuration of every instance that shares a database. docs/how-to/standby.md has the steps.
# The secrets come from the environment: with systemd, from /etc/confirmd/environment.

network: mainnet

# List every node on every instance: the leader keeps the lead even when it has lost its node.
peers: ["10.0.0.11:8333", "10.0.0.12:8333"]

database:
  # With a replica, list both hosts, as docs/how-to/failover.md describes.
  url: jdbc:postgresql://10.0.0.10:5432/confirmd
  user: confirmd
  password: ${DB_PASSWORD}

http:
  # There is no TLS, so keep this to a private network.
  listen: 0.0.0.0:8377
  # Without these, each instance would make a token of its own.
  token: ${CONFIRMD_TOKEN}
  read_token: ${CONFIRMD_READ_TOKEN}

# If you have a checkout, the proxy must be able to reach it.
# checkout:
#   listen: 0.0.0.0:8378

# Policies, watches and webhooks go here as in config/mainnet.yaml.
