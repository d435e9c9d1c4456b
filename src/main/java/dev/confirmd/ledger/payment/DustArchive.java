package dev.confirmd.ledger.payment;

import java.util.List;
import java.util.OptionalInt;
import org.bitcoinj.base.Sha256Hash;

/** The deferred dust as last committed. */
public interface DustArchive {
  /** The lowest height at which any dust is due, or empty if none is deferred. */
  OptionalInt firstDueHeight();

  /** Up to {@code limit} groups that are due at this tip height, earliest first. */
  List<DeferredDust> due(int tipHeight, int limit);

  List<DeferredDust> minedAbove(int height);

  List<DeferredDust> of(Sha256Hash txid);
}
