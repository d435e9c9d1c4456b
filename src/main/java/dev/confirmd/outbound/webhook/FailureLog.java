package dev.confirmd.outbound.webhook;

import dev.confirmd.ledger.event.StoredEvent;
import dev.confirmd.store.outbox.Deliveries;
import dev.confirmd.text.Show;
import java.time.Duration;
import java.time.Instant;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.event.Level;

/** Logs a webhook's first failure in full, and sums up the rest once a minute. */
final class FailureLog {
  private static final Logger log = LoggerFactory.getLogger(FailureLog.class);
  private static final Duration PERIOD = Duration.ofMinutes(1);

  private final String webhookId;
  private Instant periodEnd = Instant.EPOCH;
  private int failed;
  private int givenUp;
  private String lastOutcome = "";

  FailureLog(String webhookId) {
    this.webhookId = webhookId;
  }

  void add(Deliveries.Attempt attempt, boolean paused) {
    sumUpIfDue(attempt.at(), paused);
    Instant retryAt = attempt.retryAt();
    if (attempt.at().isBefore(periodEnd)) {
      failed++;
      givenUp += retryAt == null ? 1 : 0;
      lastOutcome = attempt.outcome();
      return;
    }
    periodEnd = attempt.at().plus(PERIOD);
    StoredEvent event = attempt.delivery().event();
    log.atLevel(retryAt == null ? Level.ERROR : Level.WARN)
        .log(
            "Webhook {} did not take {} {}: {}. {}{}",
            webhookId,
            event.type().id(),
            event.id(),
            attempt.outcome(),
            retryAt == null
                ? "Giving up"
                : "Trying again in "
                    + Show.duration(Duration.between(attempt.at(), retryAt).plusMillis(500)),
            pauseNote(paused));
  }

  void sumUpIfDue(Instant now, boolean paused) {
    if (failed == 0 || now.isBefore(periodEnd)) {
      return;
    }
    log.atLevel(givenUp > 0 ? Level.ERROR : Level.WARN)
        .log(
            "Webhook {} failed {} in a minute, the last with: {}{}{}",
            webhookId,
            Show.count(failed, "more request"),
            lastOutcome,
            givenUp > 0
                ? ". Gave up on "
                    + Show.count(givenUp, "event")
                    + ", which /v1/deliveries?state=failed lists"
                : "",
            pauseNote(paused));
    periodEnd = now.plus(PERIOD);
    failed = 0;
    givenUp = 0;
  }

  private static String pauseNote(boolean paused) {
    return paused ? ". The webhook is paused, and gets one request at a time until it answers" : "";
  }
}
