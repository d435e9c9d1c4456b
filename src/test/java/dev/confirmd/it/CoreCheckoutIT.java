package dev.confirmd.it;

import static org.assertj.core.api.Assertions.assertThat;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.testing.Browser;
import dev.confirmd.testing.Client;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.Configs;
import dev.confirmd.testing.Core;
import dev.confirmd.testing.Jar;
import dev.confirmd.testing.StandIn;
import dev.confirmd.testing.Wait;
import dev.confirmd.testing.Wallet;
import dev.confirmd.wallet.descriptor.Address;
import java.io.IOException;
import java.nio.file.Path;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Customers in a real browser, who pay from Bitcoin Core's wallet what the QR code says. */
class CoreCheckoutIT {
  @TempDir Path folder;

  /** Pays the address in the code on the screen, and checks the amount that it asks for. */
  private static String pay(Browser browser, Core core, String asked, long sats) {
    Wait.until(
        "the code asks for " + asked, () -> browser.scan("#pay img").endsWith("?amount=" + asked));
    return core.pay(browser.scan("#pay img").replaceAll("^bitcoin:|\\?.*", ""), sats);
  }

  @Test
  void onePaysInTwoPartsAndIsLedBackAndAnotherSeesARevocation() throws IOException {
    try (Core core = Core.funded(folder.resolve("core"), "-whitelist=noban@127.0.0.1");
        Browser browser = new Browser();
        StandIn shop = new StandIn();
        Jar daemon =
            Jar.run(
                folder,
                Configs.base("regtest", core.address())
                    + Wallet.watch("")
                    + "risk: {timestamp_slack: 0s}\nprices: {fixed: {EUR: 80000}}\ncheckout: {listen: '127.0.0.1:0', name: Main Street Books}")) {
      Client api = daemon.api();
      api.awaitSyncedAt(core.tip());
      String book =
          "'amount': '25.00', 'currency': 'EUR', 'watch_id': 'shop', 'description': 'Two paperbacks', 'return_url': '"
              + shop.url()
              + "/thanks'";
      browser.open(api.invoice(book).path("checkout_url").asText());
      browser.awaitText(
          "main",
          "Main Street Books",
          "Two paperbacks",
          "25.00 EUR",
          Wallet.address(0).text(),
          "Time left: 59 min");
      browser.screenshots("checkout-unpaid");
      pay(browser, core, "0.0003125", 10_000);
      browser.awaitText("main", "0.00021250 BTC is still due");
      browser.screenshots("checkout-part-paid");
      pay(browser, core, "0.0002125", 21_250);
      browser.awaitText("main", "on its way", "minutes to go");
      browser.screenshots("checkout-confirming");
      core.mine(6);
      browser.awaitText("h1", "Paid.");
      browser.screenshots("checkout-paid");
      Wait.until("it leads to the shop", () -> !shop.asked().isEmpty());
      assertThat(shop.asked().get(0).target()).isEqualTo("/thanks");
      assertThat(shop.asked().get(0).headers()).doesNotContainKey("Referer");

      Outpoint coin = core.coin(100_000);
      browser.open(
          api.invoice(book.replaceFirst(", 'return_url.*", "")).path("checkout_url").asText());
      Address address = Address.parse(browser.scan("#pay img"), Network.REGTEST);
      Core.Signed conflict = core.sign(Coins.spend(coin, Coins.to(Coins.PAYER, 90_000)));
      core.send(Coins.spend(coin, Coins.to(address, 31_250), Coins.to(Coins.PAYER, 60_000)));
      String block = core.mine(6);
      browser.awaitText("h1", "Paid.");
      core.call("invalidateblock", block);
      IntStream.range(0, 7).forEach(unused -> core.mineOnly());
      browser.awaitText("main", "was undone", "confirmed again");
      browser.screenshots("checkout-revoked-confirming");
      core.mineOnly(conflict.hex());
      browser.awaitText("main", "was undone", "no longer paid");
      browser.screenshots("checkout-revoked");
    }
  }
}
