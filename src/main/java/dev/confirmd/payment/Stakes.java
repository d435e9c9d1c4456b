package dev.confirmd.payment;

import com.google.common.math.LongMath;
import dev.confirmd.bitcoin.Script;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.bitcoinj.base.Sha256Hash;

/**
 * What rides on each pending payment: the sum of the pending ones in its transaction or to its
 * script, or its invoice's amount if that is more. Change adds nothing.
 */
final class Stakes {
  private record Both(Sha256Hash txid, Script script) {}

  private final Map<Sha256Hash, Long> byTx = new HashMap<>();
  private final Map<Script, Long> byScript = new HashMap<>();
  private final Map<Both, Long> byBoth = new HashMap<>();

  Stakes(List<Slot> pending) {
    for (Slot slot : pending) {
      Receipt receipt = slot.current.receipt();
      long sats = receipt.change() ? 0 : receipt.sats();
      byTx.merge(receipt.id().txid(), sats, Stakes::add);
      byScript.merge(receipt.script(), sats, Stakes::add);
      byBoth.merge(both(receipt), sats, Stakes::add);
    }
  }

  long of(Receipt receipt) {
    long otherScripts =
        byTx.getOrDefault(receipt.id().txid(), 0L) - byBoth.getOrDefault(both(receipt), 0L);
    return Math.max(
        receipt.terms().invoiceSats(),
        add(otherScripts, byScript.getOrDefault(receipt.script(), 0L)));
  }

  private static Both both(Receipt receipt) {
    return new Both(receipt.id().txid(), receipt.script());
  }

  /** A peer can invent unconfirmed amounts without end, and the sum must not wrap. */
  private static long add(long a, long b) {
    return LongMath.saturatedAdd(a, b);
  }
}
