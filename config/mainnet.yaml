# confirmd beside a mainnet node. Run it with:  ./confirmd run --config config/mainnet.yaml
#
# Every key is optional, and the values that are not commented out are the defaults, but for three.
# ${NAME} reads the environment. Relative paths start at this file's folder.

network: mainnet

# The P2P addresses of your own nodes. confirmd dials nothing else, and believes what they say.
peers: ["127.0.0.1:8333"]

# A .onion peer is reached through Tor.
# proxy: socks5://127.0.0.1:9050

# The first start looks two hours back. To find older payments, give the height to scan from.
# start_height: 900000

data_dir: data

http:
  listen: 127.0.0.1:8377
  # Without this, a token is made at the first start and kept in data_dir/api-token.
  # token: ${CONFIRMD_TOKEN}

risk:
  # Each payment's risk is reported at all of these. The policy's own share decides.
  attacker_shares: [0.05, 0.1, 0.2, 0.3]

policies:
  default:
    attacker_share: 10%     # of the hash rate
    max_risk: 0.1%          # safe below this chance of a double spend
    min_confirmations: 1
    # We recommend these two. For three minutes more, they hold against an attacker who has been
    # mining in secret on machines of their own. The paper's race and diverted are the defaults.
    model: history
    attacker_hash_rate: added
    # Recommended too, and off by default. Large sums wait until taking them back would not pay a miner of this share.
    deter_share: 30%
    # max_loss_sats: 10000  # caps risk x amount, so that larger payments wait longer

# Put in your own address, and take away the # signs. For a whole wallet, `confirmd init`
# writes the configuration; docs/tutorials/shop.md has the steps.
watches:
#  - id: till
#    address: bc1q...
#    metadata: {shop: main street}

# Make a secret with:  echo whsec_$(openssl rand -base64 32)
# Whoever takes payment.safe also gets payment.revoked, which takes it back.
webhooks:
#  - id: shop
#    url: https://shop.example/hook
#    secret: ${WEBHOOK_SECRET}
#    events: [payment.safe]
