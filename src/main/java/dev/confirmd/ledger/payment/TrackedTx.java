package dev.confirmd.ledger.payment;

import com.google.common.math.LongMath;
import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.bitcoin.Script;
import dev.confirmd.bitcoin.Tx;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.bitcoinj.base.Sha256Hash;
import org.jspecify.annotations.Nullable;

/**
 * A transaction that pays us, in memory. Its payments are all unconfirmed, mined or lost together.
 */
final class TrackedTx {
  final Sha256Hash txid;
  final Map<Outpoint, Sha256Hash> claims = new LinkedHashMap<>(2);

  /** By output index. */
  final NavigableMap<Integer, TrackedPayment> payments = new TreeMap<>();

  boolean claimsUnsaved;

  /**
   * Whether one of its inputs may have been recognised as the merchant's coin while this
   * transaction was not in memory.
   */
  boolean mayHaveMissedCoins;

  /** The merchant's coins that it has been found to spend since it came into memory, if any. */
  @Nullable Map<Outpoint, Tx.Output> ownCoins;

  /**
   * Numbers the transactions in the order in which they were loaded or created. Their events follow
   * that order.
   */
  final long number;

  /** The block height under which the {@link Agenda} last filed this transaction as at rest. */
  int restsAt;

  TrackedTx(Sha256Hash txid, long number) {
    this.number = number;
    this.txid = txid;
  }

  ChainPosition position() {
    return payments.firstEntry().getValue().current.position();
  }

  void become(ChainPosition position) {
    payments.values().forEach(tracked -> tracked.become(position));
  }

  boolean isDueToStick(int tipHeight) {
    return payments.values().stream().anyMatch(tracked -> tracked.current.isDueToStick(tipHeight));
  }

  boolean isInFlight() {
    return payments.values().stream().anyMatch(tracked -> tracked.current.state().isInFlight());
  }

  /** The outputs that the transaction itself spends, without those of its ancestors. */
  List<Outpoint> inputs() {
    return StoredTx.inputsAmong(claims, txid);
  }

  /**
   * Records that the transaction spends these coins of the merchant's, which makes all its payments
   * the merchant's own. A payment is change if it fits into what was spent from its script, with
   * the smallest taken first.
   */
  void spends(Map<Outpoint, Tx.Output> coins) {
    if (coins.isEmpty()) {
      return;
    }
    if (ownCoins == null) {
      ownCoins = new HashMap<>();
    }
    ownCoins.putAll(coins);
    Map<Script, Long> left = new HashMap<>();
    ownCoins
        .values()
        .forEach(coin -> left.merge(coin.script(), coin.sats(), LongMath::saturatedAdd));
    for (TrackedPayment tracked :
        payments.values().stream()
            .sorted(Comparator.comparingLong(each -> each.current.received().sats()))
            .toList()) {
      ReceivedOutput received = tracked.current.received();
      Long spent = left.get(received.script());
      boolean change = spent == null ? received.change() : received.sats() <= spent;
      if (spent != null && change) {
        left.put(received.script(), spent - received.sats());
      }
      tracked.revise(received.asOwn(change));
    }
  }

  List<ReceivedOutput> paymentsTo(Script script) {
    return payments.values().stream()
        .map(tracked -> tracked.current.received())
        .filter(received -> received.script().equals(script))
        .toList();
  }

  ReceivedOutput first() {
    return payments.firstEntry().getValue().current.received();
  }
}
