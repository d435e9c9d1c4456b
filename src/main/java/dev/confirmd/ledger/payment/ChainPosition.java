package dev.confirmd.ledger.payment;

import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.ledger.chain.ChainBlock;
import dev.confirmd.ledger.chain.ClockStart;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import org.bitcoinj.base.Sha256Hash;
import org.jspecify.annotations.Nullable;

/** A payment's state, with the facts that belong to that state. */
public sealed interface ChainPosition {
  PaymentState state();

  /**
   * Not in the best chain.
   *
   * @param since when the payment was first seen, or when a reorganisation last unconfirmed it
   * @param stuck whether a step in sync has found that too many blocks have passed it by
   */
  record Unconfirmed(Instant since, boolean stuck) implements ChainPosition {
    private static final Duration DROP_AFTER = Duration.ofDays(14);

    Instant dropsAt() {
      return since.plus(DROP_AFTER);
    }

    @Override
    public PaymentState state() {
      return PaymentState.SEEN;
    }
  }

  /**
   * In the best chain: confirming, safe or final.
   *
   * @param minedBy the earlier of its block's header time and arrival
   * @param toldConfirmations the count in the last {@code payment.confirmed} for this block
   * @param cleared the attacker shares that have had their {@code payment.cleared} for this block,
   *     and when
   * @param deterredUntil the count at which {@link Deterrence} is expected to let it go, or 0 if
   *     that has not been worked out
   */
  record Mined(
      PaymentState state,
      int height,
      Sha256Hash block,
      Instant minedBy,
      ClockStart clock,
      @Nullable Instant safeAt,
      int toldConfirmations,
      Map<Double, Instant> cleared,
      int deterredUntil)
      implements ChainPosition {
    static Mined in(ChainBlock block, ClockStart clock) {
      return new Mined(
          PaymentState.CONFIRMING,
          block.height(),
          block.hash(),
          block.minedBy(),
          clock,
          null,
          0,
          Map.of(),
          0);
    }

    public int confirmations(int tipHeight) {
      return tipHeight - height + 1;
    }

    Mined withClock(ClockStart start) {
      return new Mined(
          state, height, block, minedBy, start, safeAt, toldConfirmations, cleared, deterredUntil);
    }

    Mined released(PaymentState released, @Nullable Instant at) {
      return new Mined(released, height, block, minedBy, clock, at, toldConfirmations, cleared, 0);
    }

    Mined told(int confirmations) {
      return new Mined(
          state, height, block, minedBy, clock, safeAt, confirmations, cleared, deterredUntil);
    }

    Mined withDeterredUntil(int confirmations) {
      return new Mined(
          state, height, block, minedBy, clock, safeAt, toldConfirmations, cleared, confirmations);
    }

    Mined clearedAt(double share, Instant now) {
      Map<Double, Instant> shares = new HashMap<>(cleared);
      shares.put(share, now);
      return new Mined(
          state,
          height,
          block,
          minedBy,
          clock,
          safeAt,
          toldConfirmations,
          Map.copyOf(shares),
          deterredUntil);
    }
  }

  /** Replaced, double spent or dropped. Only a block of the best chain undoes it. */
  record Lost(PaymentState state, @Nullable Outpoint replacedBy, @Nullable Sha256Hash conflictTxid)
      implements ChainPosition {
    static final Lost DROPPED = new Lost(PaymentState.DROPPED, null, null);

    static Lost replaced(Outpoint by) {
      return new Lost(PaymentState.REPLACED, by, null);
    }

    /** The conflicting transaction that won, or empty if the payment was dropped. */
    Optional<Sha256Hash> beatenBy() {
      return Optional.ofNullable(replacedBy != null ? replacedBy.txid() : conflictTxid);
    }

    static Lost doubleSpent(Sha256Hash by) {
      return new Lost(PaymentState.DOUBLE_SPENT, null, by);
    }
  }
}
