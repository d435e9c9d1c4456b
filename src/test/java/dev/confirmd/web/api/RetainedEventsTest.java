package dev.confirmd.web.api;

import static org.assertj.core.api.Assertions.assertThat;

import dev.confirmd.testing.Coins;
import dev.confirmd.testing.LiveTest;
import dev.confirmd.testing.Told;
import dev.confirmd.testing.Wait;
import org.junit.jupiter.api.Test;

class RetainedEventsTest extends LiveTest {
  @Test
  void aClientThatAsksFromBeforeTheCutIsToldWhereToGoOn() {
    start(settings(node.address()) + "retention: 200ms");
    api.awaitSyncedAt(chain.tip());
    node.relay(PAY);
    node.relay(Coins.payment(2, 1_000));
    Wait.until("both are removed", () -> api.get("/v1/events?after=1").statusCode() == 410);
    start(settings(node.address()));
    api.awaitSyncedAt(chain.tip());
    mine(1, PAY);

    assertThat(api.get("/v1/events?after=0&wait=1m").body()).contains("410", "go on with after=2");
    assertThat(api.json("/v1/events")).isEqualTo(api.json("/v1/events?after=2"));
    assertThat(api.events()).extracting(Told::type).containsExactly("payment.confirmed");
    assertThat(api.payments()).hasSize(2);
  }
}
