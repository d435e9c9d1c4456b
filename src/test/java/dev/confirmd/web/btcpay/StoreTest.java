package dev.confirmd.web.btcpay;

import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.Configs;
import dev.confirmd.testing.LiveTest;
import dev.confirmd.testing.Ports;
import dev.confirmd.testing.Wallet;
import java.io.IOException;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;

/** Gives a test the whole daemon with two stores, and the first one's plugin. */
abstract class StoreTest extends LiveTest {
  static final String OTHER_KEY = "a-key-of-the-toy-shop";

  Plugin plugin;
  String yaml;

  @BeforeEach
  void startWithAStore() throws IOException {
    plugin = new Plugin();
    plugin.server = "127.0.0.1:" + Ports.reserve();
    yaml =
        Configs.base("regtest", node.address())
            + Wallet.watch("")
            + "risk: {timestamp_slack: 0s}\nprices: {fixed: {EUR: 80000}}\ncheckout: {listen: '"
            + plugin.server
            + "'}\n"
            + "btcpay: {stores: [{id: books, watch_id: shop, api_key: "
            + Plugin.KEY
            + "}, {id: toys, watch_id: shop, shop_url: 'https://toys.example', api_key: "
            + OTHER_KEY
            + "}]}";
    restart();
  }

  void restart() {
    start(yaml);
    api.awaitSyncedAt(chain.tip());
  }

  /** To the first invoice. */
  static RawTx pay(int coin, long sats) {
    return Coins.spend(Coins.coin(coin), Coins.to(Wallet.address(0), sats));
  }

  @AfterEach
  void stopPlugin() {
    plugin.close();
  }
}
