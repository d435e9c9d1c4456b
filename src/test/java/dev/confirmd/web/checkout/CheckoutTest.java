package dev.confirmd.web.checkout;

import static org.assertj.core.api.Assertions.assertThat;

import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.testing.Client;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.LiveTest;
import dev.confirmd.testing.Ports;
import dev.confirmd.testing.Slow;
import dev.confirmd.testing.Wait;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpResponse;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** What the checkout's listener serves. {@code CheckoutIT} has the page in a browser. */
@Slow
class CheckoutTest extends LiveTest {
  private static final String ORDER =
      "'id': 'order-77', 'amount_sats': 250000, 'address': '" + Coins.TILL.text() + "'";

  private String yaml;

  @BeforeEach
  void startWithACheckout() throws IOException {
    yaml =
        settings(node.address())
            + "checkout: {listen: '127.0.0.1:"
            + Ports.reserve()
            + "', name: '<i>Books</i>'}";
    start(yaml);
    api.awaitSyncedAt(chain.tip());
  }

  private String link(String more) {
    return api.invoice(ORDER + more).path("checkout_url").asText();
  }

  private static void awaitPage(String link, String... words) {
    Wait.patiently().untilAsserted(() -> assertThat(Client.visit(link).body()).contains(words));
  }

  private static void assertAsksForNothing(String link) {
    assertThat(Client.visit(link).body()).doesNotContain(Coins.TILL.text(), "bitcoin:");
    assertThat(Client.visit(link + ".svg").statusCode()).isEqualTo(404);
  }

  @Test
  void itShowsTextAsTextAndNothingOfTheOperators() {
    String link =
        link(
            ", 'description': '<script>{{total}}</script>', 'metadata': {'buyer': 'Confidential'}");
    assertThat(link).matches("http://127.0.0.1:\\d+/i/[0-9a-f]{32}");
    HttpResponse<String> page = Client.visit(link + "?utm=mail");
    assertThat(page.body())
        .contains("&lt;i&gt;Books", "&lt;script&gt;{{total}}", "0.00250000", Coins.TILL.text())
        .doesNotContain("Confidential", "order-77", "<i>");
    assertThat(page.headers().map().toString())
        .contains("default-src 'none'", "no-referrer", "no-store")
        .doesNotContain("Jetty");

    Client operator = new Client(URI.create(link).getAuthority());
    for (String path :
        List.of(
            "/",
            "/v1/invoices",
            "/v1/status",
            "/metrics",
            "/readyz",
            "/openapi.json",
            "/page/page.js",
            "/i/",
            "/i/order-77",
            "/i/page.html",
            "/i/../v1/status",
            "/i/" + "0".repeat(32))) {
      assertThat(operator.get(path).statusCode()).as(path).isEqualTo(404);
    }
    assertThat(operator.post("/v1/invoices", "{}").statusCode()).isEqualTo(404);
    assertThat(operator.post(URI.create(link).getPath(), "{}").statusCode()).isEqualTo(405);
    assertThat(operator.start("HEAD", URI.create(link).getPath()).join().body()).isEmpty();
    assertThat(api.get(URI.create(link).getPath()).statusCode()).isEqualTo(404);
  }

  @Test
  void itFollowsAnInvoiceThroughARestartAndARevocation() {
    String link = link(", 'return_url': 'https://shop.example/thanks?a=1&b=2#top'");
    RawTx part = Coins.payment(1, 249_900);
    RawTx rest = Coins.payment(2, 294);
    node.relay(part);
    awaitPage(link, "0.00000100 BTC is still due", "rounded up", ">0.00000294<");
    node.relay(rest);
    awaitPage(link, "on its way", "minutes to go", "0.00000194 BTC more");
    assertAsksForNothing(link);
    mine(4, part, rest);
    start(yaml);
    awaitPage(link, "Paid.", "href=\"https://shop.example/thanks?a&#x3D;1&amp;b&#x3D;2#top\"");
    reorganise(4);
    awaitPage(link, "was undone", "confirmed again", "to go");
    mine(1, Coins.spend(Coins.coin(1), Coins.to(Coins.PAYER, 1_000)));
    start(yaml);
    awaitPage(link, "was undone", "no longer paid");
    assertAsksForNothing(link);
  }

  @Test
  void itHidesTheAddressOnTimeThoughTheNodeIsAway() throws IOException {
    node.close();
    String link = link(", 'expires_in': '1s'");
    awaitPage(link, "has expired", "may be slow to show");
    assertThat(api.json("/v1/invoices/order-77").path("state").asText()).isEqualTo("open");
    assertAsksForNothing(link);
  }

  @Test
  void lateMoneyIsNeverCalledPaid() {
    String link = link(", 'expires_in': '1ms'");
    Wait.until(
        "it expires",
        () -> api.json("/v1/invoices/order-77").path("state").asText().equals("expired"));
    node.relay(PAY);
    awaitPage(link, "came late", "waiting for the Bitcoin network");
    mine(4, PAY);
    awaitPage(link, "came late", "It is confirmed");
  }

  @Test
  void aPaymentThatIsLostAfterTheExpiryIsSaidToBe() {
    String link = link(", 'expires_in': '1ms'");
    node.relay(PAY);
    api.awaitState(ID, "seen");
    mine(1, Coins.spend(Coins.coin(1), Coins.to(Coins.PAYER, 1_000)));
    awaitPage(link, "has expired", "It is not paid", "was cancelled");
  }

  @Test
  void anUnpaidPageLeadsOnlyToTheCancelUrl() {
    String thanks = ", 'return_url': 'https://shop.example/thanks', 'expires_in': '1ms'";
    String link = link(thanks);
    awaitPage(link, "has expired");
    String other =
        api.invoice(
                "'amount_sats': 1000, 'address': '"
                    + Coins.KIOSK.text()
                    + "', 'cancel_url': 'https://shop.example/cart'"
                    + thanks)
            .path("checkout_url")
            .asText();

    assertThat(Client.visit(link).body()).doesNotContain("shop.example");
    assertThat(Client.visit(other).body())
        .contains("https://shop.example/cart")
        .doesNotContain("thanks");
  }

  @Test
  void aLinkWithASlashAtItsEndLeadsToThePage() {
    String link = link("");
    HttpResponse<String> moved = Client.visit(link + "/");

    assertThat(moved.statusCode()).isEqualTo(308);
    assertThat(URI.create(link + "/").resolve(moved.headers().firstValue("Location").orElseThrow()))
        .hasToString(link);
  }

  @Test
  void linksStartWithThePublicUrl() {
    start(yaml.replace("name:", "public_url: 'https://shop.example/pay/', name:"));
    assertThat(link("")).matches("https://shop.example/pay/i/[0-9a-f]{32}");
  }
}
