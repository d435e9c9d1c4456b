# confirmd beside a regtest node, for trying it out. docs/tutorials/regtest.md has the commands.
# Run it with:  ./confirmd run --config config/regtest.yaml

network: regtest
peers: ["127.0.0.1:18444"]
data_dir: data-regtest

risk:
  # Blocks mined by hand come in bursts, whose arrival times confirmd does not trust. It then
  # allows for header times that run two hours ahead, which yours do not. Never do this on mainnet.
  timestamp_slack: 0s

watches:
  # The example address of BIP 173, whose key is public.
  - id: till
    address: bcrt1qw508d6qejxtdg4y5r3zarvary0c5xw7kygt080
    metadata: {note: handed back with every payment}

# webhooks:
#   - id: shop
#     url: http://127.0.0.1:9000/hook
#     secret: ${WEBHOOK_SECRET}
