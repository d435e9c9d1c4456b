package dev.confirmd.it;

import static org.assertj.core.api.Assertions.assertThat;

import dev.confirmd.app.demo.LoopbackNode;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.regtest.NodeChain;
import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.testing.Browser;
import dev.confirmd.testing.Client;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.Configs;
import dev.confirmd.testing.Jar;
import dev.confirmd.testing.Wait;
import dev.confirmd.testing.Wallet;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The status page in a real browser, served by the packaged jar. */
class StatusPageIT {
  private static final String MARKUP =
      "<img src=x onerror=document.title=1><b>bold</b></p><script>document.title=2</script>";

  @TempDir Path folder;

  @Test
  void itAsksForTheTokenFollowsAPaymentAndKeepsMarkupAsText() throws IOException {
    NodeChain chain = new NodeChain();
    chain.mine(Instant.now(), List.of());
    RawTx payment = Coins.payment(1, 250_000);
    try (Browser browser = new Browser();
        LoopbackNode node = new LoopbackNode(Network.REGTEST, chain, 0);
        Jar daemon =
            Jar.run(
                folder,
                Configs.base("regtest", node.address())
                    + "risk: {timestamp_slack: 0s}\nwatches: [{id: till, address: %s, metadata: {'<i>key</i>': '%s'}}]"
                        .formatted(Coins.TILL.text(), MARKUP))) {
      Client api = daemon.api();
      assertThat(api.get("/").headers().firstValue("Content-Security-Policy").orElseThrow())
          .contains("default-src 'none'")
          .doesNotContain("unsafe", "*", "http");
      browser.emulate(390, 844, "light");
      browser.open("http://" + api.address() + "/");
      browser.find("#token").sendKeys("wrong\n");
      browser.awaitText("#refusal", "not accepted");
      browser.screenshots("sign-in");
      assertThat(browser.console()).isNotEmpty().allMatch(line -> line.contains("401"));
      browser.find("#token").sendKeys(" " + Configs.TOKEN + " \n");
      browser.awaitText("body", "In sync", "None just now", "would now lead by", "blocks with 30%");

      node.relay(payment);
      browser.awaitText(
          "article",
          "250,000 sats",
          "seen",
          "100%",
          "0.1%",
          "Waiting for a block.",
          "to go",
          "<i>key</i>: " + MARKUP);
      assertThat(
              browser.evaluate("document.querySelectorAll('body :is(img, b, i, script)').length"))
          .isEqualTo(0L);
      assertThat(browser.evaluate("document.title")).isEqualTo("confirmd");

      api.awaitSyncedAt(node.mine(Instant.now(), payment));
      browser.awaitText("article .badge", "confirming");
      IntStream.range(0, 5).forEach(unused -> api.awaitSyncedAt(node.mine(Instant.now())));
      browser.awaitText("article .badge", "safe");
      browser.awaitText("#events", "payment.safe", "payment.seen");
      browser.awaitText(
          "#exposure-verdict",
          "No attack would pay a miner with 30%",
          "would take back 0.0025 BTC");
      assertThat(browser.console()).allMatch(line -> line.contains("401"));

      api.start(
              "POST",
              "/v1/watches",
              "{\"id\": \"shop\", \"descriptor\": \"" + Wallet.ACCOUNT_TPUB + "\"}")
          .join();
      browser.awaitText("#warnings", "Watch shop: A plain xpub");
      browser.find("#tabs [value=invoices]").click();
      Wait.until(
          "the wallet is offered",
          () -> "shop".equals(browser.find("[name=watch_id]").getDomProperty("value")));
      browser.find("#own-address").click();
      browser.awaitText(
          "#sold",
          "your own transfers",
          api.json("/v1/watches/shop").path("first_address").asText());
      browser.screenshots("own-address");

      node.close();
      browser.awaitText("body", "Not in sync", node.address().toString());
      browser.screenshots("no-node");
      daemon.close();
      browser.awaitText("body", "No answer", "may be out of date");
      browser.find("#forget").click();
      assertThat(browser.find("body").getText()).contains("API token").doesNotContain("sats");
    }
  }

  @Test
  void itSaysWhyAPaymentWithALowRiskWaitsAndWhenAnAttackWouldPay() throws IOException {
    NodeChain chain = new NodeChain();
    chain.mine(Instant.now(), List.of());
    try (Browser browser = new Browser();
        LoopbackNode node = new LoopbackNode(Network.REGTEST, chain, 0);
        Jar daemon =
            Jar.run(
                folder,
                Configs.base("regtest", node.address())
                    + Configs.WATCHES.replace("id: stall", "id: stall, policy: plain")
                    + "risk: {timestamp_slack: 0s, block_reward_sats: 312500000}\npolicies: {default: {max_risk: 90%, deter_share: 30%}, plain: {max_risk: 90%}}")) {
      Client api = daemon.api();
      api.awaitSyncedAt(chain.tip());
      browser.open("http://" + api.address() + "/#token=" + Configs.TOKEN);
      browser.awaitText("#exposure-verdict", "nothing to take back");

      api.awaitSyncedAt(
          node.mine(Instant.now(), Coins.payment(1, 10_000_000), Coins.payment(2, 400_000_000)));
      browser.awaitText("#payments", "The risk is low enough", "could make an attack pay");
      browser.awaitText(
          "#exposure-verdict",
          "No attack would pay",
          "1 block would take back 0.1 BTC, and pays from 0.828 BTC");

      api.awaitSyncedAt(
          node.mine(Instant.now(), Coins.spend(Coins.coin(3), Coins.to(Coins.STALL, 100_000_000))));
      browser.awaitText(
          "#exposure-verdict.bad", "An attack would pay", "1 block would take back 1 BTC");
      browser.evaluate("document.getElementById('exposure').scrollIntoView(false)");
      browser.screenshots("deterrence");
      assertThat(browser.console()).isEmpty();
    }
  }

  @Test
  void theDemosLinkOpensItAndItFitsAPhoneInLightAndDark() throws IOException {
    try (Browser browser = new Browser();
        Jar demo = Jar.start(folder, "demo")) {
      Wait.until("the story is over", () -> demo.out().contains("Watch their risk at"));
      String link = demo.out().replaceFirst("(?s).*Watch their risk at (\\S+).*", "$1");
      browser.open(link);
      browser.awaitText("#events", "payment.revoked", "payment.replaced", "since taken back");
      browser.awaitText("#payments", "confirming");
      Wait.until(
          "two blocks have come",
          () -> browser.find("#payments").getText().matches("(?s).*Blocks\\s+2\\s.*"));
      assertThat(browser.evaluate("location.href").toString()).doesNotContain("token");

      String checkout = demo.out().replaceFirst("(?s).*about to pay at (\\S+).*", "$1");
      assertThat(Client.visit(checkout).body()).contains("25.00 EUR");
      Set<String> backgrounds = new HashSet<>();
      for (int width : new int[] {1200, 360}) {
        for (String scheme : List.of("light", "dark")) {
          browser.emulate(width, 1100, scheme);
          // The curve of a confirming payment, in the colour that this scheme has for waiting.
          String blue = scheme.equals("light") ? "31,95,196" : "114,170,255";

          Wait.until("the curves are drawn", () -> browser.evaluate(drawn(blue)).equals(true));
          assertThat(browser.evaluate("document.documentElement.scrollWidth"))
              .isEqualTo(browser.evaluate("document.documentElement.clientWidth"));
          backgrounds.add(browser.find("body").getCssValue("background-color"));
          browser.screenshot(width + "-" + scheme);
        }
      }
      assertThat(backgrounds).hasSize(2);
      assertThat(browser.console()).allMatch(line -> line.contains("willReadFrequently"));
      assertThat(
              (List<?>)
                  browser.evaluate(
                      "performance.getEntriesByType('resource').map(entry => entry.name)"))
          .isNotEmpty()
          .allMatch(url -> url.toString().startsWith(link.replaceFirst("#.*", "")));
    }
  }

  private static String drawn(String colour) {
    return """
        [...document.querySelectorAll('article:has(.waiting) canvas')].some(canvas =>
          canvas.width === canvas.closest('.chart').clientWidth &&
          canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height).data.join().includes('%s,255'))"""
        .formatted(colour);
  }
}
