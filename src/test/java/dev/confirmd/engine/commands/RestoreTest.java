package dev.confirmd.engine.commands;

import static dev.confirmd.testing.Coins.TILL;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.confirmd.ledger.invoice.InvoiceBalance;
import dev.confirmd.ledger.watch.Watch;
import dev.confirmd.store.Stores;
import dev.confirmd.testing.RigTest;
import dev.confirmd.testing.Wallet;
import dev.confirmd.wallet.descriptor.Address;
import java.time.Duration;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A backup knows nothing of the invoices that were made after it. */
class RestoreTest extends RigTest {
  private int made;

  @BeforeEach
  void watchTheWallet() {
    configure(Wallet.watch("gap_limit: 5"));
  }

  private Address issue() {
    return rig.invoice("lost-" + made++, 10_000, "shop").value().invoice().address();
  }

  private void restoreAndCatchUp(Stores.Dump backup) {
    rig.restore(backup);
    rig.restart();
    rig.poll();
  }

  @Test
  void aLostInvoicesMoneyDoesNotPayTheNext() {
    Stores.Dump backup = Stores.dump();
    assertThat(issue()).isEqualTo(Wallet.address(0));
    restoreAndCatchUp(backup);

    Created<InvoiceBalance> next = rig.invoice("order", 10_000, "shop");
    rig.mineQuickly(4, Wallet.payment(0), Wallet.payment(99));

    assertThat(next.value().invoice().address()).isEqualTo(Wallet.address(100));
    assertThat(next.warnings()).singleElement().asString().contains("101 addresses");
    assertInvoice("open", 0, 0, false);
    assertThat(rig.payments()).hasSize(2);
  }

  @Test
  void theSkipStartsPastWhatTheCatchUpFindsEvenBeyondTheGap() {
    Stores.Dump backup = Stores.dump();
    IntStream.range(0, 60).forEach(unused -> issue());
    rig.mineAfter(1, Wallet.payment(59));

    restoreAndCatchUp(backup);

    assertThat(issue()).isEqualTo(Wallet.address(160));
  }

  @Test
  void itSkipsTwiceTheLongestRunOfUnpaidInvoices() {
    IntStream.range(0, 72).forEach(unused -> issue());
    rig.mineQuickly(4, Wallet.payment(70));

    restoreAndCatchUp(Stores.dump());

    assertThat(issue()).isEqualTo(Wallet.address(72 + 2 * 70));
  }

  @Test
  void noInvoiceIsMadeBeforeTheCatchUpAndARestartNeitherForgetsNorRepeatsTheSkip() {
    rig.restore(Stores.dump());
    rig.start();
    rig.step();
    rig.crash();
    rig.start();
    rig.step();
    assertThatThrownBy(this::issue).hasMessageContaining("yet to catch up");
    assertThatThrownBy(() -> rig.invoice("named", 10_000, TILL))
        .hasMessageContaining("yet to catch up");

    rig.restart();
    rig.restart();

    assertThat(issue()).isEqualTo(Wallet.address(100));
  }

  @Test
  void aBackupFromTheMiddleOfARestoreSkipsForBoth() {
    rig.restore(Stores.dump());
    rig.start();
    Stores.Dump second = Stores.dump();
    rig.restart();
    assertThat(issue()).isEqualTo(Wallet.address(100));

    restoreAndCatchUp(second);

    assertThat(issue()).isEqualTo(Wallet.address(200));
  }

  @Test
  void aWatchThatTheBackupLacksSkipsWhenItIsAddedAgain() {
    Watch watch = rig.config.watches().get(0);
    configure("");
    restoreAndCatchUp(Stores.dump());

    rig.addWatch(watch);
    rig.deliverAll();

    assertThat(issue()).isEqualTo(Wallet.address(100));
  }

  @ParameterizedTest
  @CsvSource({"true, 160", "false, 100"})
  void aNodeWithAnOldTipIsGivenFiveMinutesToCatchUp(boolean catchesUp, int index) {
    rig.restore(Stores.dump());
    rig.pass(Duration.ofMinutes(100));
    rig.restart();
    rig.idle(Duration.ofSeconds(290));
    assertThatThrownBy(this::issue).hasMessageContaining("still catching up");

    if (catchesUp) {
      rig.mineAfter(0, Wallet.payment(59));
    }
    rig.idle(Duration.ofSeconds(10));

    assertThat(issue()).isEqualTo(Wallet.address(index));
  }
}
