package dev.confirmd.ledger.payment;

import com.google.common.math.LongMath;
import dev.confirmd.bitcoin.Script;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.bitcoinj.base.Sha256Hash;

/**
 * The amount at stake on each pending payment: the sum of the pending payments in its transaction
 * or to its script, or its invoice's amount if that is more. Change outputs are not counted.
 */
final class Stakes {
  private record Both(Sha256Hash txid, Script script) {}

  private final Map<Sha256Hash, Long> byTx = new HashMap<>();
  private final Map<Script, Long> byScript = new HashMap<>();
  private final Map<Both, Long> byBoth = new HashMap<>();

  Stakes(List<TrackedPayment> pending) {
    for (TrackedPayment tracked : pending) {
      ReceivedOutput received = tracked.current.received();
      long sats = received.change() ? 0 : received.sats();
      byTx.merge(received.id().txid(), sats, Stakes::add);
      byScript.merge(received.script(), sats, Stakes::add);
      byBoth.merge(both(received), sats, Stakes::add);
    }
  }

  long of(ReceivedOutput received) {
    long otherScripts =
        byTx.getOrDefault(received.id().txid(), 0L) - byBoth.getOrDefault(both(received), 0L);
    return Math.max(
        received.terms().invoiceSats(),
        add(otherScripts, byScript.getOrDefault(received.script(), 0L)));
  }

  private static Both both(ReceivedOutput received) {
    return new Both(received.id().txid(), received.script());
  }

  /** A peer can invent unconfirmed amounts without end, and the sum must not wrap. */
  private static long add(long a, long b) {
    return LongMath.saturatedAdd(a, b);
  }
}
