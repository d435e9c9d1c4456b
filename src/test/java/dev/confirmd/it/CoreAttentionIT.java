package dev.confirmd.it;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.ImmutableMap;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.testing.Browser;
import dev.confirmd.testing.Client;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.Configs;
import dev.confirmd.testing.Core;
import dev.confirmd.testing.Jar;
import dev.confirmd.testing.ShopServer;
import dev.confirmd.testing.StandIn;
import dev.confirmd.testing.Wait;
import dev.confirmd.testing.Wallet;
import dev.confirmd.wallet.descriptor.Address;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A merchant's bad day, in a real browser and against Bitcoin Core. */
class CoreAttentionIT {
  @TempDir Path folder;
  private Client api;

  /** Makes an invoice for 25 euros, which is 31,250 sats, and returns its address. */
  private Address invoice(String id, String expiresIn) {
    String fields =
        "'id': '%s', 'description': 'The %s order', 'amount': '25', 'currency': 'EUR', 'watch_id': 'shop', 'expires_in': '%s'";
    return Address.parse(
        api.invoice(fields.formatted(id, id, expiresIn)).path("address").asText(), Network.REGTEST);
  }

  @Test
  void eachKindOfAttentionIsToldShownAndResolved() throws IOException {
    try (Core core = Core.funded(folder.resolve("core"), "-whitelist=noban@127.0.0.1");
        Browser browser = new Browser();
        StandIn phone = new StandIn();
        ShopServer shop = new ShopServer()) {
      phone.answer("/topic", 200, "{}");
      String till = core.newAddress("bech32");
      try (Jar daemon =
          Jar.run(
              folder,
              Configs.base("regtest", core.address())
                  + Wallet.watch("first_address: " + Wallet.address(0).text())
                      .replace("}]", "}, {id: till, address: " + till + "}]")
                  + shop.yaml()
                  + "notices: [{ntfy: '"
                  + phone.url()
                  + "/topic'}]\n"
                  + "risk: {timestamp_slack: 0s}\nprices: {fixed: {EUR: 80000}}\ncheckout: {listen: '127.0.0.1:0', name: Main Street Books, contact: help@shop.example}")) {
        api = daemon.api();
        api.awaitSyncedAt(core.tip());
        haveABadDay(core, till, shop);
        Wait.patiently()
            .untilAsserted(
                () ->
                    assertThat(phone.asked().stream().map(StandIn.Asked::body).collect(joining()))
                        .contains(
                            "The invoice revoked, for 25.00 EUR, was paid, and no longer is. It has 0.00000000 BTC safe, of 0.00031250 BTC asked. Stop the goods",
                            "The invoice late, for 25.00 EUR, is paid, but late",
                            "The invoice underpaid, for 25.00 EUR, has expired with only 0.00029688 BTC safe, of 0.00031250 BTC asked. Ask for the rest",
                            "The invoice overpaid, for 25.00 EUR, was overpaid, with 0.00062500 BTC safe",
                            "The invoice own_money, for 25.00 EUR, has been reached by 0.00090000 BTC from your own wallet",
                            "The invoice stuck, for 25.00 EUR, has 0.00031250 BTC on its way, but six blocks have passed that by"));

        browser.open(api.json("/v1/invoices/stuck").path("checkout_url").asText());
        browser.awaitText("main", "Your wallet can raise the fee", "help@shop.example");
        assertThat(browser.find("main").getText()).doesNotContain("to go");
        browser.screenshots("checkout-stuck");

        browser.open("http://" + api.address() + "/#token=" + Configs.TOKEN);
        browser.awaitText(
            "#attention", "7 things need you", "not reached shop", "HTTP 503", "Show them all");
        browser.awaitText(
            "#payments", "stuck", "25.00 EUR · The stuck order", "blocks have passed it by");
        browser.screenshots("status-attention");
        browser.find("#failing button").click();
        browser.awaitText("#pending-deliveries", "invoice.revoked to shop", "failing");
        browser.find("[value=live]").click();
        browser.find("#all-undecided").click();
        browser.awaitText("#tab-invoices", "The late order", "The revoked order");
        browser.screenshots("status-undecided");
        browser.find("[value=live]").click();

        Map<String, String> advice =
            ImmutableMap.of(
                "revoked",
                "The money is gone",
                "stuck",
                "raise the fee",
                "own_money",
                "72.00 EUR (90,000 sats) from your own wallet",
                "overpaid",
                "25.00 EUR (31,250 sats) too much",
                "underpaid",
                "the other 1.25 EUR",
                "late",
                "whether its price still holds");
        for (Map.Entry<String, String> kind : advice.entrySet()) {
          browser.click("#undecided [href='#invoice=" + kind.getKey() + "']");
          browser.awaitText(
              "#tab-invoice", kind.getValue(), "1 BTC = 80,000 EUR", "invoice.attention", " sats");
          browser.screenshots("invoice-" + kind.getKey());
          browser.find("#resolve-note").sendKeys("Rang the <b>customer</b>\n");
          browser.awaitText("#invoice-facts", "Resolved", "Rang the <b>customer</b>");
          browser.evaluate("history.back()");
        }
        shop.answerWith(event -> 204);
        api.all("/v1/deliveries?state=pending")
            .forEach(
                delivery ->
                    api.post(
                        "/v1/events/" + delivery.path("event_id").asText() + "/redeliver", ""));
        Wait.until(
            "nothing is left",
            () ->
                browser.find("#tab-live").isDisplayed()
                    && !browser.find("#attention").isDisplayed());
        assertThat(browser.console()).isEmpty();
      }
    }
  }

  private void haveABadDay(Core core, String till, ShopServer shop) {
    Outpoint coin = core.coin(100_000);
    Outpoint feeCoin = core.coin(100_000);
    Address late = invoice("late", "1ms");
    Address underpaid = invoice("underpaid", "1ms");
    Address overpaid = invoice("overpaid", "1h");
    Address own = invoice("own_money", "1h");
    Address stuck = invoice("stuck", "1h");
    Address revoked = invoice("revoked", "1h");
    Wait.until("two have expired", () -> api.all("/v1/invoices?state=expired").size() == 2);

    Outpoint takings = Outpoint.parse(core.pay(till, 100_000)).orElseThrow();
    core.send(Coins.spend(takings, Coins.to(own, 90_000)));
    core.pay(late.text(), 31_250);
    core.pay(underpaid.text(), 29_688);
    core.pay(overpaid.text(), 31_250);
    core.pay(overpaid.text(), 31_250);
    api.awaitSyncedAt(core.mine(1));

    api.awaitState(
        core.send(Coins.spend(feeCoin, Coins.to(stuck, 31_250), Coins.to(Coins.PAYER, 68_500)))
            .output(0),
        "seen");
    Core.Signed conflict = core.sign(Coins.spend(coin, Coins.to(Coins.PAYER, 90_000)));
    String block =
        core.mineOnly(
            core.sign(Coins.spend(coin, Coins.to(revoked, 31_250), Coins.to(Coins.PAYER, 60_000)))
                .hex());
    IntStream.range(0, 6).forEach(unused -> core.mineOnly());
    shop.hears("revoked", "invoice.paid");

    shop.answerWith(event -> 503);
    core.call("invalidateblock", block);
    core.mineOnly(conflict.hex());
    IntStream.range(0, 7).forEach(unused -> core.mineOnly());
    api.awaitSyncedAt(core.tip());
  }
}
