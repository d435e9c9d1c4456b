package dev.confirmd.ledger.payment;

import java.util.List;
import java.util.OptionalInt;
import org.bitcoinj.base.Sha256Hash;

/** The deferred dust as last committed. */
public interface DustArchive {
  /** The lowest height at which any is due, or nothing if there is none. */
  OptionalInt firstDueHeight();

  /** Some of that which is due at this tip, the earliest first. */
  List<DeferredDust> due(int tipHeight, int limit);

  List<DeferredDust> minedAbove(int height);

  List<DeferredDust> of(Sha256Hash txid);
}
