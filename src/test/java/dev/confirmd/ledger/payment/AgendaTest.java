package dev.confirmd.ledger.payment;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Maps;
import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.ledger.chain.ClockStart;
import dev.confirmd.risk.Policy;
import dev.confirmd.testing.Coins;
import dev.confirmd.wallet.descriptor.Address;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.bitcoinj.base.Sha256Hash;
import org.junit.jupiter.api.Test;

/** Which transactions a step judges. The model test shows that those are enough. */
class AgendaTest {
  private static final Instant NOW = Instant.EPOCH;
  private static final StepTime IN_SYNC = new StepTime(NOW, true, NOW, NOW);
  private static final Map<Double, Instant> ALL_CLEARED =
      Maps.toMap(PaymentRules.DEFAULTS.attackerShares(), share -> NOW);

  private Agenda agenda = new Agenda(PaymentRules.DEFAULTS);
  private int made;

  private TrackedTx filed(Address to, ChainPosition position) {
    Outpoint id = Coins.coin(made);
    TrackedTx tx = new TrackedTx(id.txid(), made++);
    PaymentTerms terms =
        new PaymentTerms(to.text(), null, "default", "{}", null, null, 0, PaymentTerms.Origin.LIVE);
    tx.payments.put(
        0,
        new TrackedPayment(
            new Payment(
                new ReceivedOutput(
                    id,
                    to.script(),
                    1,
                    false,
                    terms,
                    NOW,
                    Integer.MAX_VALUE,
                    0,
                    ReceivedOutput.Kind.INCOME),
                position,
                0.001),
            null));
    agenda.file(tx, true);
    return tx;
  }

  private TrackedTx mined(PaymentState state, int height, Map<Double, Instant> cleared) {
    return filed(
        Coins.TILL,
        new ChainPosition.Mined(
            state,
            height,
            Sha256Hash.ZERO_HASH,
            NOW,
            new ClockStart(NOW, false),
            null,
            0,
            cleared,
            0));
  }

  @Test
  void aFactTouchesItsOwnAndABlockThoseThatItCanMove() {
    TrackedTx seen = filed(Coins.TILL, new ChainPosition.Unconfirmed(NOW, false));
    TrackedTx confirming = mined(PaymentState.CONFIRMING, 199, Map.of());
    TrackedTx clearing = mined(PaymentState.SAFE, 190, Map.of(0.05, NOW));
    TrackedTx deep = mined(PaymentState.SAFE, 101, ALL_CLEARED);
    mined(PaymentState.SAFE, 102, ALL_CLEARED);

    agenda.touch(seen);
    assertThat(agenda.take(IN_SYNC, 199)).containsExactly(seen);
    agenda.chainMoved();
    assertThat(agenda.take(new StepTime(NOW, false, NOW, NOW), 200)).isEmpty();
    assertThat(agenda.take(IN_SYNC, 200)).containsExactly(confirming, clearing, deep);
    assertThat(agenda.take(IN_SYNC, 200)).isEmpty();
  }

  @Test
  void underALimitOnLossThoseAtTheSameAddressComeToo() {
    agenda =
        new Agenda(
            PaymentRules.DEFAULTS.withPolicies(
                Map.of("default", Policy.defaults().withMaxLossSats(1))));
    List<TrackedTx> all =
        Stream.of(Coins.TILL, Coins.KIOSK, Coins.TILL)
            .map(address -> filed(address, new ChainPosition.Unconfirmed(NOW, false)))
            .toList();
    agenda.touch(all.get(2));
    assertThat(agenda.take(IN_SYNC, 1)).containsExactly(all.get(0), all.get(2));
  }
}
