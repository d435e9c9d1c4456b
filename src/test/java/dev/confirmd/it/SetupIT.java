package dev.confirmd.it;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.ObjectArrays;
import dev.confirmd.testing.Browser;
import dev.confirmd.testing.Client;
import dev.confirmd.testing.Core;
import dev.confirmd.testing.Jar;
import dev.confirmd.testing.Ports;
import dev.confirmd.testing.StandIn;
import dev.confirmd.testing.Wait;
import dev.confirmd.testing.Wallet;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.openqa.selenium.Keys;

/** From no configuration to a running daemon, through the set-up page and its routes. */
class SetupIT {
  private static final String TOKEN = "a-token-from-the-appliance";

  @TempDir Path folder;
  private String listen;

  @BeforeEach
  void chooseAPort() throws IOException {
    listen = "127.0.0.1:" + Ports.reserve();
  }

  private Jar start(String script, String... more) throws IOException {
    Jar daemon =
        Jar.startAfter(
            script,
            folder,
            ObjectArrays.concat(
                new String[] {"run", "--setup", "--config", "shop.yaml", "--listen", listen},
                more,
                String.class));
    Wait.patiently()
        .ignoreExceptions()
        .until(() -> new Client(listen).get("/healthz").statusCode() == 200);
    return daemon;
  }

  private static String answers(Map<String, String> more) {
    Map<String, String> all =
        new HashMap<>(
            Map.of("wallet", Wallet.ACCOUNT_TPUB, "first_address", Wallet.address(3).text()));
    all.putAll(more);
    return Client.JSON.valueToTree(all).toString();
  }

  private static void awaitDaemon(Client api) {
    Wait.patiently().ignoreExceptions().until(() -> api.get("/v1/watches").statusCode() == 200);
  }

  @Test
  void aNewUserGoesFromTheLinkToAPaidCheckoutInTheBrowser() throws IOException {
    try (Core core = Core.funded(folder.resolve("core"), "-whitelist=noban@127.0.0.1");
        Jar daemon = start("true")) {
      String token = Files.readString(folder.resolve("data/api-token")).strip();
      setUpAndSell("http://" + listen + "/#token=" + token, core, folder);
      assertThat(daemon.log())
          .contains("To set confirmd up")
          .doesNotContain(token, Wallet.TPRV.substring(20, 60));
    }
  }

  /** Everything that a user does in the browser, from the link on. */
  static void setUpAndSell(String link, Core core, Path folder) throws IOException {
    try (Browser browser = new Browser();
        StandIn ntfy = new StandIn()) {
      BiConsumer<String, String> type =
          (name, text) ->
              browser
                  .find("[name=" + name + "]")
                  .sendKeys(Keys.chord(Keys.CONTROL, "a"), text, Keys.TAB);

      // The policy looks back 144 blocks, and a secret miner could have used the years since
      // regtest's first.
      core.mine(50);
      browser.open(link.replaceFirst("#.*", ""));
      browser.awaitText("#sign-in", "API token");
      browser.screenshots("setup-sign-in");
      browser.open(link);
      browser.awaitText("#policies", "Standard: 5", "minutes on average");
      type.accept("peer", "127.0.0.1:" + Ports.reserve());
      browser.awaitText("[data-step=node]", "Not reached");
      browser.screenshots("setup-empty");

      browser.find("[name=network]").sendKeys("regtest");
      type.accept("peer", core.address());
      browser.awaitText("[data-step=node]", "Reached", "at height " + core.height());
      type.accept("wallet", Wallet.TPRV);
      browser.awaitText("[data-step=wallet] .result", "private key");
      assertThat(browser.find("[name=wallet]").getDomProperty("value")).isEmpty();

      // As PowerShell saves it.
      browser
          .find("#wallet-file")
          .sendKeys(
              Files.writeString(
                      folder.resolve("wallet.txt"),
                      "\ufeff" + Wallet.ACCOUNT_TPUB + "\r\n",
                      StandardCharsets.UTF_16LE)
                  .toString());
      browser.awaitText("[data-step=wallet] .result", "leaves a doubt");
      type.accept("first_address", Wallet.address(0).text());
      browser.awaitText("[data-step=wallet] .result", "p2wpkh", "It has the address");
      browser.screenshots("setup-wallet");

      type.accept("shop_name", "Main Street Books");
      type.accept("currency", "euro");
      type.accept("checkout_listen", "127.0.0.1:" + Ports.reserve());
      type.accept("store", "https://shop.example");
      browser.find("#channel").sendKeys("ntfy");
      ntfy.answer("/books", 200, "{}");
      type.accept("ntfy", ntfy.url() + "/books");
      browser.click("#test-notice");
      browser.awaitText("[data-step=notice] .result", "accepted");
      assertThat(ntfy.asked().get(0).body()).contains("a test");
      browser.screenshots("setup-notice");
      browser.click("#finish");
      browser.awaitText("[data-step=shop] .result", "EURO is no currency");
      browser.screenshots("setup-shop");

      type.accept("currency", "eur");
      browser.click("#finish");
      browser.awaitText("#done", "confirmd is running", "gap limit", "BTCPay API Key");
      browser.screenshots("setup-done");
      browser.click("#open");
      browser.awaitText("#sync", "In sync");
      browser.click("[value=invoices]");
      Wait.until(
          "the form has the shop's currency",
          () -> "EUR".equals(browser.find("[name=currency]").getDomProperty("value")));
      // A price in euros would call the exchanges.
      type.accept("currency", "SATS");
      type.accept("amount", "25000");
      browser.find("#sell-description").sendKeys("Two paperbacks", Keys.ENTER);
      browser.awaitText("#sold", "/i/");
      browser.screenshots("setup-first-invoice");

      browser.open(browser.find("#sold code").getText());
      browser.awaitText("main", "Main Street Books", Wallet.address(0).text());
      core.pay(Wallet.address(0).text(), 25_000);
      browser.awaitText("h1", "on its way");
      core.mine(8);
      browser.awaitText("h1", "Paid.");
      browser.screenshots("setup-paid");
    }
  }

  @Test
  void anAppliancesTokenAndNodeHoldAndTheRoutesAreGoneAfterwardsAlsoAfterARestart()
      throws IOException {
    String[] node = {"--network", "regtest", "--peer", "127.0.0.1:" + Ports.reserve()};
    Client api = new Client(listen, TOKEN);
    try (Jar daemon = start("export CONFIRMD_TOKEN=" + TOKEN, node)) {
      assertThat(api.json("/v1/setup").at("/fixed/network").asText()).isEqualTo("regtest");
      assertThat(Stream.of("/readyz", "/v1/invoices/1").map(path -> api.get(path).statusCode()))
          .containsOnly(503);
      assertThat(
              api.post(
                      "/v1/setup",
                      answers(
                          Map.of(
                              "smtp",
                              "smtp://127.0.0.1:1",
                              "mail_user",
                              "shop",
                              "mail_password",
                              "a \"b\" #c",
                              "mail_to",
                              "me@shop.example")))
                  .statusCode())
          .isEqualTo(200);

      awaitDaemon(api);
      assertThat(api.json("/v1/watches/shop").path("next_index").asInt()).isEqualTo(3);
      assertThat(api.post("/v1/setup", answers(Map.of())).statusCode()).isEqualTo(404);
      assertThat(daemon.terminate()).isZero();
    }
    Path file = folder.resolve("shop.yaml");
    assertThat(Files.readString(file))
        .contains("# A payment is safe", "${CONFIRMD_TOKEN}")
        .doesNotContain(TOKEN);
    assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(file)))
        .isEqualTo("rw-------");
    try (Jar daemon = start("export CONFIRMD_TOKEN=" + TOKEN, node)) {
      assertThat(api.get("/v1/setup").statusCode()).as(daemon.log()).isEqualTo(404);
    }
  }

  @Test
  void noAnswerMayBeAPrivateKeyOrAVariableAndNoFileIsOverwritten() throws IOException {
    try (Jar daemon = start("export CONFIRMD_TOKEN=" + TOKEN, "--network", "regtest")) {
      Client api = new Client(listen, TOKEN);
      String tail = Wallet.TPRV.substring(20, 60);
      for (String key :
          List.of(
              "wallet",
              "first_address",
              "next_index",
              "peer",
              "shop_name",
              "webhook",
              "currency",
              "ntfy")) {
        assertThat(api.post("/v1/setup", answers(Map.of(key, Wallet.TPRV))).body())
            .contains(key + ": ", "private key")
            .doesNotContain(tail);
      }
      assertThat(api.post("/v1/setup", answers(Map.of("shop_name", "${CONFIRMD_TOKEN}"))).body())
          .contains("variable of the environment");
      assertThat(api.post("/v1/setup/wallet", answers(Map.of("wallet", "/etc/hostname"))).body())
          .contains("neither a descriptor");
      assertThat(
              api.post(
                      "/v1/setup",
                      answers(
                          Map.of(
                              "smtp",
                              "smtp://127.0.0.1:1",
                              "mail_user",
                              "a",
                              "mail_password",
                              "abandon ".repeat(11) + "about")))
                  .body())
          .contains("mail_password: ", "seed phrase");
      assertThat(
              api.post(
                      "/v1/setup",
                      answers(Map.of("shop_name", "Books", "checkout_listen", "0.0.0.0:0")))
                  .body())
          .contains("public_url: this is missing");
      assertThat(folder.resolve("shop.yaml")).doesNotExist();

      Files.writeString(folder.resolve("shop.yaml"), "# mine");
      assertThat(api.post("/v1/setup", answers(Map.of())).body()).contains("it exists");
      assertThat(daemon.terminate()).isZero();
      assertThat(folder.resolve("shop.yaml")).hasContent("# mine");
      assertThat(daemon.log()).doesNotContain(tail);
    }
  }

  @Test
  void thePageComesBackWithTheCauseIfTheDaemonCannotStart() throws IOException {
    try (Jar daemon =
            start(
                "export CONFIRMD_TOKEN=" + TOKEN,
                "--network",
                "regtest",
                "--peer",
                "127.0.0.1:" + Ports.reserve());
        StandIn other = new StandIn()) {
      Client api = new Client(listen, TOKEN);
      api.post(
          "/v1/setup",
          answers(
              Map.of("shop_name", "Books", "checkout_listen", other.url().replace("http://", ""))));
      Wait.patiently()
          .ignoreExceptions()
          .untilAsserted(
              () ->
                  assertThat(api.json("/v1/setup").path("failure").asText())
                      .as(daemon.log())
                      .contains("cannot listen"));
      assertThat(folder.resolve("shop.yaml")).doesNotExist();

      // Its token has the length and the first character of a private key.
      api.post(
          "/v1/setup",
          answers(
              Map.of(
                  "webhook", other.url() + "/9f86d081884c7d659a2feaa0c55ad015a3bf4f1b2b0b822c")));
      awaitDaemon(api);
      assertThat(api.json("/v1/watches").findValuesAsText("id")).containsExactly("shop");
    }
  }
}
