package dev.confirmd.payment;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.bitcoin.Script;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.bitcoinj.base.Sha256Hash;

/**
 * A transaction that pays us, in memory. Its payments are all unconfirmed, mined or lost together.
 */
final class TrackedTx {
  final Sha256Hash txid;
  final Map<Outpoint, Sha256Hash> claims = new LinkedHashMap<>(2);

  /** By output index. */
  final NavigableMap<Integer, TrackedPayment> payments = new TreeMap<>();

  boolean claimsUnsaved;

  /** The order in which they came into memory, which is that of their events. */
  final long number;

  /** The height at which the {@link Agenda} last put it to rest. */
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

  boolean isInFlight() {
    return payments.values().stream().anyMatch(tracked -> tracked.current.state().isInFlight());
  }

  /** Takes a script that it spends from. Returns whether that made change of any output. */
  @CanIgnoreReturnValue
  boolean spendsFrom(Script script) {
    boolean news = false;
    for (TrackedPayment tracked : payments.values()) {
      ReceivedOutput received = tracked.current.received();
      if (!received.change() && received.script().equals(script)) {
        tracked.revise(received.asChange());
        news = true;
      }
    }
    return news;
  }
}
