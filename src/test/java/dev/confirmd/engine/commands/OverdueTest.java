package dev.confirmd.engine.commands;

import static org.assertj.core.api.Assertions.assertThat;

import dev.confirmd.testing.Coins;
import dev.confirmd.testing.RigTest;
import java.time.Duration;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** The invoice "order" expires after an hour, and its money must be mined within two more. */
class OverdueTest extends RigTest {
  @BeforeEach
  void makeAnInvoiceAndOfferItsMoney() {
    configure(
        "notices: [{id: phone, ntfy: 'http://127.0.0.1:1/topic', events: [invoice.overdue]}]\n");
    rig.invoice("order", 250_000, Coins.TILL, Duration.ofHours(2), null);
    rig.relay(PAY);
  }

  private void waitMinutes(int minutes) {
    for (int left = minutes; left > 0; left -= 60) {
      rig.mineAfter(Math.min(left, 60));
    }
    rig.idle(Duration.ofSeconds(1));
  }

  private boolean isOverdue() {
    return rig.invoice("order").path("overdue").asBoolean();
  }

  @Test
  void itIsOverdueOnceAlsoAcrossRestartsAndUntilItIsPaid() {
    waitMinutes(179);
    rig.restart();
    assertThat(isOverdue()).isFalse();
    rig.idle(Duration.ofMinutes(2));
    assertThat(isOverdue()).isTrue();

    rig.restart();
    rig.mineQuickly(20, PAY);
    assertThat(isOverdue()).isFalse();
    assertInvoice("paid", 250_000, 250_000, true, "processing", "overdue", "paid");
  }

  @Test
  void moneyThatWasMinedInTimeMayTakeLongerToBeSafeUnlessItLeavesTheChain() {
    waitMinutes(178);
    rig.mineQuickly(1, PAY);
    rig.idle(Duration.ofMinutes(5));
    assertInvoice("processing", 250_000, 0, false, "processing");

    rig.reorganise(1, 1);
    assertInvoice("processing", 250_000, 0, false, "processing", "overdue");
  }

  @Test
  void noDeadlinePassesOutOfSync() {
    waitMinutes(170);
    rig.disconnect();
    rig.idle(Duration.ofMinutes(20));
    assertThat(isOverdue()).isFalse();

    rig.connect();
    rig.mineQuickly(1, PAY);
    assertInvoice("processing", 250_000, 0, true, "processing", "overdue");
  }
}
