package dev.confirmd.ledger.payment;

import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.Set;
import org.bitcoinj.base.Sha256Hash;

/** The deferred dust as last committed. */
public interface DustArchive {
  /** The lowest height at which any dust is due, or empty if none is deferred. */
  OptionalInt firstDueHeight();

  /** Up to {@code limit} groups that are due at this tip height, earliest first. */
  List<DeferredDust> due(int tipHeight, int limit);

  List<DeferredDust> minedAbove(int height);

  /** The dust of each of these transactions that has any. */
  Map<Sha256Hash, List<DeferredDust>> of(Set<Sha256Hash> txids);
}
