package dev.confirmd.engine.commands;

import static dev.confirmd.testing.Coins.KIOSK;
import static dev.confirmd.testing.Coins.TILL;
import static dev.confirmd.testing.Coins.coin;
import static dev.confirmd.testing.Coins.spend;
import static dev.confirmd.testing.Coins.to;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.Configs;
import dev.confirmd.testing.RigTest;
import dev.confirmd.testing.Told;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * The merchant moves coins that customers have paid. The invoice {@code order} is for 100,000 sats.
 */
class OwnMoneyTest extends RigTest {
  private static final RawTx OLD = spend(coin(7), to(KIOSK, 150_000));
  private static final RawTx SWEEP = spend(OLD.output(0), to(TILL, 149_000));
  private static final String ONLY_TILL = "watches: [{id: till, address: " + TILL.text() + "}]\n";

  private void assertKind(Outpoint id, boolean own, boolean change) {
    JsonNode payment = rig.payment(id);
    assertThat(List.of(payment.path("own").asBoolean(), payment.path("change").asBoolean()))
        .containsExactly(own, change);
    assertThat(own && payment.hasNonNull("invoice_id")).isFalse();
  }

  @ParameterizedTest(name = "the coin has {0} confirmations")
  @ValueSource(ints = {0, 6, 101})
  void aConsolidationFromAnotherWatchPaysNoInvoice(int confirmations) {
    rig.relay(OLD);
    if (confirmations > 0) {
      rig.mineQuickly(confirmations, OLD);
    }
    rig.restart();
    rig.invoice("order", 100_000, TILL);

    rig.relay(SWEEP);
    rig.mineQuickly(6, confirmations > 0 ? new RawTx[] {SWEEP} : new RawTx[] {OLD, SWEEP});

    assertInvoice("open", 0, 0, false);
    assertKind(SWEEP.output(0), true, false);
    assertThat(rig.story(SWEEP.output(0))).containsExactly("seen", "safe");
    assertThat(Told.about(rig.events, SWEEP.output(0)))
        .allMatch(event -> event.at("/data/own").asBoolean());
  }

  @Test
  void norDoesOneOfACoinThatARescanFound() {
    configure(ONLY_TILL);
    rig.mineQuickly(101, OLD);
    restartWith(Configs.WATCHES.replace("id: kiosk", "id: kiosk, since_height: 1"));
    rig.idle(Duration.ofSeconds(15));
    rig.invoice("order", 100_000, TILL);

    rig.mineQuickly(6, SWEEP);

    assertInvoice("open", 0, 0, false);
  }

  @ParameterizedTest(name = "the consolidation has {0} confirmations")
  @CsvSource({"6, seen safe revoked safe", "101, seen safe final revoked safe final"})
  void aCoinThatIsFoundOnlyAfterwardsTakesThePaidBack(int confirmations, String story) {
    configure(ONLY_TILL);
    rig.mineQuickly(1, OLD);
    rig.invoice("order", 100_000, TILL);
    rig.mineQuickly(confirmations, SWEEP);

    restartWith(Configs.WATCHES.replace("id: kiosk", "id: kiosk, since_height: 1"));
    rig.idle(Duration.ofSeconds(15));

    assertThat(rig.invoice("order").path("seen_sats").asLong()).isZero();
    assertThat(Told.about(rig.events, "order").stream().map(Told::type))
        .containsSubsequence("invoice.paid", "invoice.revoked");
    assertKind(SWEEP.output(0), true, false);
    assertThat(String.join(" ", rig.story(SWEEP.output(0)))).isEqualTo(story);
    assertThat(rig.told(SWEEP.output(0), "payment.safe"))
        .extracting(payment -> payment.path("own").asBoolean())
        .containsExactly(false, true);
  }

  @Test
  void aParentThatIsAnnouncedAfterItsChildReopensTheInvoice() {
    rig.invoice("order", 100_000, TILL);
    rig.relay(SWEEP, OLD);

    assertInvoice("open", 0, 0, false, "processing", "reopened");
  }

  @ParameterizedTest(name = "20,000 spent, and {0} and {1} paid back")
  @CsvSource({
    "500000000, 1000, false, true",
    "20000, 20001, true, false",
    "15000, 14000, false, true",
    "10000, 10000, true, true"
  })
  void changeIsNoMoreThanWasSpentFromItsAddress(
      long first, long second, boolean firstIsChange, boolean secondIsChange) {
    RawTx deposit = Coins.payment(1, 20_000);
    RawTx batch =
        RawTx.of(List.of(coin(2), deposit.output(0)), List.of(to(TILL, first), to(TILL, second)));
    rig.mineQuickly(6, deposit);

    rig.mineQuickly(6, batch);

    assertKind(batch.output(0), true, firstIsChange);
    assertKind(batch.output(1), true, secondIsChange);
    assertThat(rig.told(batch.output(0), "payment.safe")).hasSize(firstIsChange ? 0 : 1);
  }

  @Test
  void aSweepOfDeferredDustIsTheMerchantsOwnToo() {
    RawTx flood = Coins.dust(coin(1), KIOSK, 500, 0);
    rig.mineQuickly(1, flood);
    rig.restart();
    rig.invoice("order", 100_000, TILL);

    rig.mineQuickly(
        6,
        RawTx.of(
            IntStream.range(100, 500).mapToObj(flood::output).toList(),
            List.of(to(TILL, 110_000))));

    assertInvoice("open", 0, 0, false);
  }
}
