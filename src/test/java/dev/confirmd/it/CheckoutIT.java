package dev.confirmd.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.base.Splitter;
import com.google.common.io.Closer;
import com.icegreen.greenmail.util.GreenMail;
import com.icegreen.greenmail.util.ServerSetupTest;
import dev.confirmd.app.demo.LoopbackNode;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.regtest.NodeChain;
import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.testing.Browser;
import dev.confirmd.testing.Client;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.Configs;
import dev.confirmd.testing.Jar;
import dev.confirmd.testing.Ports;
import dev.confirmd.testing.Wait;
import dev.confirmd.testing.Wallet;
import java.io.IOException;
import java.net.Socket;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.Year;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.openqa.selenium.Keys;

/** A sale without code, in a real browser: from the status page to the checkout, and to a mail. */
class CheckoutIT {
  private static final String MARKUP = "<img src=x onerror=document.title=1><b>Tea</b>";

  @TempDir Path folder;
  private final NodeChain chain = new NodeChain();
  private LoopbackNode node;

  @BeforeEach
  void startNode() throws IOException {
    chain.mine(Instant.now(), List.of());
    node = new LoopbackNode(Network.REGTEST, chain, 0);
  }

  @AfterEach
  void stopNode() throws IOException {
    node.close();
  }

  private Jar daemon(String more) throws IOException {
    Files.writeString(
        folder.resolve("logo.svg"),
        "<svg xmlns='http://www.w3.org/2000/svg' width='120' height='40'><rect width='120' height='40' rx='8' fill='#1f5fc4'/></svg>");
    return Jar.run(
        folder,
        Configs.base("regtest", node.address()).replace("token:", "read_token: look, token:")
            + Wallet.watch("first_address: " + Wallet.address(0).text())
            + "risk: {timestamp_slack: 0s}\nprices: {fixed: {EUR: 80000}}\ncheckout: {listen: '127.0.0.1:0', name: Main Street Books, contact: help@shop.example, logo_file: logo.svg}\n"
            + more);
  }

  @Test
  void theMerchantMakesALinkThatWorksByKeyboardAndTheReadTokenOnlyLooks() throws IOException {
    try (Browser browser = new Browser();
        Jar daemon =
            daemon(
                "webhooks: [{id: orders, url: 'http://127.0.0.1:"
                    + Ports.reserve()
                    + "', secret: whsec_"
                    + "A".repeat(32)
                    + "}]")) {
      Client api = daemon.api();
      api.awaitSyncedAt(chain.tip());
      api.invoice("'id': 'earlier', 'amount_sats': 10000, 'watch_id': 'shop'");
      node.relay(Wallet.payment(0));
      String statusPage = "http://" + api.address() + "/#token=";
      browser.open(statusPage + Configs.TOKEN);
      browser.awaitText("#tabs", "Invoices");
      browser.find("[value=invoices]").click();
      Wait.until(
          "a wallet is offered",
          () -> browser.find("[name=watch_id]").getDomProperty("value").equals("shop"));
      browser.find("#sell-amount").sendKeys("4,500\t\t" + MARKUP + "\n");
      browser.awaitText("#sell-error", "Amount: “4,500” could mean 4500");
      browser.find("#sell-amount").clear();
      browser.find("#sell-amount").sendKeys("4,50\n");
      browser.awaitText("#sold", "4.50 EUR · " + MARKUP);
      browser.press(Keys.ENTER);
      browser.awaitText("#sold", "Copied.");
      String link = browser.clipboard();
      browser.screenshots("status-invoices");
      browser.find("#invoice-search").sendKeys(link + "\n");
      Wait.until(
          "one is found",
          () ->
              browser
                  .find("#tab-invoices [data-part=items]")
                  .getText()
                  .matches("(?s)4.50(?!.*earlier).*"));
      IntStream.range(0, 30).forEach(i -> api.invoice("'amount_sats': 1000, 'watch_id': 'shop'"));
      browser.find("#invoice-search").clear();
      browser.find("#invoice-search").sendKeys("\n");
      browser.awaitText("#tab-invoices .more", "Show more");
      browser.find("#tab-invoices .more").click();
      browser.awaitText("#tab-invoices", "processing\n", "earlier");
      node.relay(Coins.spend(Coins.coin(5000), Coins.to(Coins.PAYER, 1_000)));
      Wait.until(
          "a row past the first page moves on",
          () ->
              browser
                  .find("#tab-invoices [data-part=items]")
                  .getText()
                  .matches("(?s)(?!.*processing).*earlier.*"));
      browser.find("[value=payments]").click();
      browser.find("#payment-search").sendKeys(Wallet.payment(0).txid() + "\n");
      browser.awaitText("#tab-payments", "10,000 sats", "invoice earlier");
      browser.screenshots("status-payments");
      browser.find("[value=deliveries]").click();

      browser.awaitText(
          "#tab-deliveries", "payment.seen to orders", "cannot connect", "Send again");
      browser.screenshots("status-deliveries");

      browser.open(statusPage + "look");
      Wait.until(
          "nothing can be sent", () -> !browser.find("body").getText().contains("Send again"));
      browser.find("[value=invoices]").click();
      browser.awaitText("#tab-invoices", "1,000 sats");
      assertThat(browser.find("#sell").isDisplayed()).isFalse();
      assertThat(browser.console()).allMatch(line -> line.contains("400"));

      browser.open(link);
      browser.awaitText("main", MARKUP, "4.50 EUR");
      assertThat(browser.scan("#pay img"))
          .isEqualTo("bitcoin:" + Wallet.address(1).text() + "?amount=0.00005625");
      browser.press(Keys.TAB);
      assertThat(browser.evaluate("document.activeElement.href"))
          .isEqualTo(browser.scan("#pay img"));
      browser.press(Keys.TAB, Keys.TAB);
      Wait.until(
          "it has asked again",
          () ->
              !browser
                  .evaluate("performance.getEntriesByName(location.href, 'resource').length")
                  .equals(0L));
      browser.press(Keys.ENTER);
      browser.awaitText("#copied", "address is copied");
      assertThat(browser.clipboard()).isEqualTo(Wallet.address(1).text());
      assertThat(browser.console()).isEmpty();
      assertThat(
              (List<?>)
                  browser.evaluate(
                      "performance.getEntriesByType('resource').map(entry => entry.name)"))
          .allMatch(url -> url.toString().startsWith(link.replaceFirst("/i/.*", "/i/")));
      daemon.close();
      browser.awaitText("#offline", "cannot reach");
      browser.screenshots("checkout-offline");
    }
  }

  @Test
  void theFormTakesWhatPeopleTypeAndOffersANewInvoiceForAnExpiredOrder() throws IOException {
    try (Browser browser = new Browser();
        Jar daemon = daemon("")) {
      Client api = daemon.api();
      api.awaitSyncedAt(chain.tip());
      browser.open("http://" + api.address() + "/#token=" + Configs.TOKEN);
      browser.click("[value=invoices]");
      Wait.until(
          "it offers the shop's wallet and currency",
          () ->
              browser
                  .evaluate("[...new FormData(document.forms.sell).values()].join()")
                  .equals(",EUR,,shop,1 hour,"));
      for (String example :
          List.of(
              "25,00|EUR|25.00",
              "1.250,50|EUR|1250.50",
              "1,250.50|USD|1250.50",
              "1 250|EUR|1250",
              "1'250.5|CHF|1250.5",
              "€ 25|EUR|25",
              "25 eur|EUR|25",
              "25,-|EUR|25",
              "$25|USD|25",
              "250,000|SATS|250000",
              "1.250|JPY|1250",
              "0,001|BTC|0.001",
              "1.250|BTC|1.250",
              ",5|EUR|0.5",
              "1,000,000|EUR|1000000",
              "1.250|EUR|refused",
              "1,250|BTC|refused",
              "12,34,56|EUR|refused",
              "1.000.00|EUR|refused",
              "$25|EUR|refused",
              "-5|EUR|refused",
              "25.|EUR|25",
              "1234,567|EUR|refused",
              "5k|EUR|refused")) {
        List<String> parts = Splitter.on('|').splitToList(example);
        assertThat(
                browser.evaluate(
                    "import('./page/typed.js').then(typed => typed.amountOf(`%s`, '%s')).catch(() => 'refused')"
                        .formatted(parts.get(0), parts.get(1))))
            .as(example)
            .isEqualTo(parts.get(2));
      }

      sell(browser, "soon", "#1001");
      browser.awaitText("#sell-error", "Expires in: 'soon' is not a duration");
      sell(browser, "3 days", "#1001");
      browser.awaitText("#sold", "25.00 EUR · order #1001");
      JsonNode first = api.json("/v1/invoices/1001");
      assertThat(
              Duration.between(
                  Instant.parse(first.path("created_at").asText()),
                  Instant.parse(first.path("expires_at").asText())))
          .hasDays(3);

      sell(browser, "1ms", "2026/001");
      browser.awaitText("#sold", "order 2026/001");
      sell(browser, "1 hour", "2026/001");
      browser.awaitText("#sold.earlier", "can no longer be paid");
      assertThat(browser.find("#sold").getText()).doesNotContain("http");
      browser.screenshots("status-expired-order");
      browser.find("#sold button").click();
      browser.awaitText(
          "#sold",
          "2026-001_2",
          api.json("/v1/invoices/1001").path("checkout_url").asText().replaceFirst("/i/.*", ""));

      browser.click("#sold a");
      browser.awaitText("#invoice-facts", "open");
      browser.find("#invoice-cancel").click();
      browser.agree();
      browser.awaitText("#tab-invoice", "cancelled", "invoice.cancelled");
      browser.open(api.json("/v1/invoices/2026-001_2").path("checkout_url").asText());
      browser.awaitText("h1", "cancelled");
      browser.screenshots("checkout-cancelled");
    }
  }

  private static void sell(Browser browser, String expiresIn, String order) {
    Map.of("#sell-amount", "25,00", "[name=expires_in]", expiresIn, "#sell-order", order)
        .forEach(
            (field, text) -> {
              browser.find(field).clear();
              browser.find(field).sendKeys(text);
            });
    browser.press(Keys.ENTER);
  }

  @Test
  void aSmallPhoneShowsTheTimeAndTheCopyingAndTheReceiptPrintsInTheReadersLanguage()
      throws IOException {
    try (Browser browser = new Browser();
        Jar daemon = daemon("")) {
      Client api = daemon.api();
      api.awaitSyncedAt(chain.tip());
      String link =
          api.invoice(
                  "'amount': '1250', 'currency': 'EUR', 'watch_id': 'shop', 'order_id': '#1001', 'description': 'A first edition', 'cancel_url': 'https://shop.example/cart'")
              .path("checkout_url")
              .asText();
      browser.speak("de-DE");
      browser.emulate(375, 667, "light");
      browser.open(link + "/");
      browser.awaitText("main", "Mit Bitcoin bezahlen", "1.250,00 EUR", "0.01562500", "59 Min.");
      assertThat(browser.scan("#pay img")).contains(Wallet.address(0).text());
      browser.evaluate("scrollTo(0, 0)");
      browser.click("[data-copies=address]");
      browser.awaitText("#copied", "opier");
      assertThat(
              browser.evaluate(
                  "['time', 'copied', 'address', 'logo'].filter(id => { const box = document.getElementById(id).getBoundingClientRect(); return box.top < 0 || box.bottom > 667 || box.height === 0; })"))
          .isEqualTo(List.of());
      browser.screenshot("checkout-small-phone");
      browser.screenshots("checkout-german");

      RawTx payment = Coins.spend(Coins.coin(1), Coins.to(Wallet.address(0), 1_562_500));
      node.mine(Instant.now(), payment);
      IntStream.range(0, 5).forEach(unused -> node.mine(Instant.now()));
      browser.awaitText(
          "#receipt",
          "Quittung",
          "" + Year.now(ZoneOffset.UTC),
          "#1001",
          "1.250,00 EUR",
          "0,01562500 BTC",
          "1 BTC = 80.000 EUR",
          payment.txid().toString());
      browser.screenshots("checkout-receipt");
      browser.emulatePrint();
      assertThat(browser.find("main").getText())
          .contains("Quittung", "Main Street Books")
          .doesNotContain("Drucken");
    }
  }

  @Test
  void aPageExpiresAndLateMoneyIsToldToBothSides() throws Exception {
    GreenMail mail = new GreenMail(ServerSetupTest.SMTP.dynamicPort());
    mail.start();
    try (Browser browser = new Browser();
        Jar daemon =
            daemon(
                "notices: [{id: mail, smtp: 'smtp://127.0.0.1:"
                    + mail.getSmtp().getPort()
                    + "', from: a@shop.example, to: b@shop.example}]")) {
      Client api = daemon.api();
      api.awaitSyncedAt(chain.tip());
      assertThat(api.post("/v1/webhooks/mail/test", "").body()).contains("\"delivered\":true");
      String link =
          api.invoice(
                  "'id': 'slow', 'amount': '8', 'currency': 'EUR', 'watch_id': 'shop', 'expires_in': 2, 'return_url': 'https://shop.example/'")
              .path("checkout_url")
              .asText();
      browser.open(link);
      browser.awaitText("h1", "has expired");
      assertThat(browser.evaluate("document.body.innerHTML").toString())
          .doesNotContain(Wallet.address(0).text());
      browser.screenshots("checkout-expired");
      Wait.until(
          "it has expired",
          () -> api.json("/v1/invoices/slow").path("state").asText().equals("expired"));
      node.mine(Instant.now().plusSeconds(1), Wallet.payment(0));
      IntStream.range(0, 5).forEach(unused -> node.mine(Instant.now().plusSeconds(1)));
      Wait.until("the mail comes", () -> mail.getReceivedMessages().length == 2);
      assertThat(mail.getReceivedMessages()[1].getContent().toString())
          .contains("The invoice slow, for 8.00 EUR, is paid, but late");
      browser.open(link);
      browser.awaitText("main", "came late", "It is confirmed");
      browser.screenshots("checkout-late");
      browser.open(link.substring(0, link.length() - 1));
      browser.awaitText("h1", "no such invoice");
      browser.screenshots("checkout-absent");
    } finally {
      mail.stop();
    }
  }

  /**
   * Visitors with too many headers, with as many as they may have and no end to them, and who never
   * read.
   */
  @Test
  void moreVisitorsThanItTakesLeaveItsHeapAndItsVerdictsAlone() throws IOException {
    try (Jar daemon = daemon("");
        Closer sockets = Closer.create()) {
      Client api = daemon.api();
      api.awaitSyncedAt(chain.tip());
      URI link =
          URI.create(
              api.invoice("'id': 'order', 'amount_sats': 10000, 'watch_id': 'shop'")
                  .path("checkout_url")
                  .asText());
      String start = "GET " + link.getPath() + " HTTP/1.1\r\nHost: shop\r\n";
      List<String> kinds =
          List.of(
              start + "a:b\r\n".repeat(1_500),
              start + ("a:" + "b".repeat(120) + "\r\n").repeat(60),
              (start + "\r\n").repeat(50));
      for (String kind : kinds) {
        for (int i = 0; i < (kind.equals(kinds.get(0)) ? 1_800 : 1_100); i++) {
          sockets
              .register(new Socket(link.getHost(), link.getPort()))
              .getOutputStream()
              .write(kind.getBytes(UTF_8));
        }
      }
      node.mine(Instant.now(), Wallet.payment(0));
      IntStream.range(0, 5).forEach(unused -> node.mine(Instant.now()));
      api.awaitState(Wallet.payment(0).output(0), "safe");
      sockets.close();
      Wait.patiently()
          .untilAsserted(() -> assertThat(Client.visit(link.toString()).body()).contains("Paid."));
      assertThat(daemon.log()).doesNotContain("OutOfMemory", "ERROR").hasSizeLessThan(20_000);
    }
  }
}
