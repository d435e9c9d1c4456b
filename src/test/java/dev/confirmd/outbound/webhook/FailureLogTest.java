package dev.confirmd.outbound.webhook;

import static org.assertj.core.api.Assertions.assertThat;

import dev.confirmd.ledger.event.EventType;
import dev.confirmd.ledger.event.StoredEvent;
import dev.confirmd.store.outbox.Deliveries;
import dev.confirmd.testing.LogCapture;
import java.time.Instant;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class FailureLogTest {
  @Test
  void aThousandFailuresInAMinuteTakeTwoLines() {
    Deliveries.Due due =
        new Deliveries.Due(
            "shop",
            "p",
            new StoredEvent(1, "evt_1", EventType.PAYMENT_SEEN, "p", Instant.EPOCH, "{}", null),
            false,
            Instant.EPOCH,
            0,
            null);
    FailureLog failures = new FailureLog("shop");
    try (LogCapture log = new LogCapture(FailureLog.class)) {
      for (int i = 0; i < 1000; i++) {
        Instant at = Instant.ofEpochMilli(50L * i);
        failures.add(
            new Deliveries.Attempt(due, at, false, "HTTP 500", i == 7 ? null : at.plusSeconds(5)),
            false);
      }
      IntStream.of(59, 60, 200)
          .forEach(second -> failures.sumUpIfDue(Instant.ofEpochSecond(second), false));

      assertThat(log.lines())
          .containsExactly(
              "WARN Webhook shop did not take payment.seen evt_1: HTTP 500. Trying again in 5s",
              "ERROR Webhook shop failed 999 more requests in a minute, the last with: HTTP 500. Gave up on 1 event, which /v1/deliveries?state=failed lists");
    }
  }
}
