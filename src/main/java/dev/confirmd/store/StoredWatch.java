package dev.confirmd.store;

import dev.confirmd.ledger.watch.Rescan;
import dev.confirmd.ledger.watch.Watch;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A watch and its progress.
 *
 * @param configured whether it comes from the configuration, rather than from the API
 * @param firstAddress the one at index 0, which a wallet shows first
 * @param nextUnused the first index past all that were paid or issued
 * @param caughtUp whether the chain and the mempool have been read since it was added
 * @param walletGap the gap limit that its wallet needs, or 0 if the usual one will do
 * @param shadowedBy the older watch that has its first address too, if any
 * @param tipHeight that of the stored chain
 * @param rescan the one that was asked for, while it runs
 * @param owed that of the new blocks which it has to read again, if any
 */
public record StoredWatch(
    Watch watch,
    boolean configured,
    String firstAddress,
    int nextUnused,
    boolean caughtUp,
    int walletGap,
    @Nullable String shadowedBy,
    int tipHeight,
    @Nullable Rescan rescan,
    @Nullable Rescan owed) {
  /** All that its owner should know of it. */
  public List<String> warnings() {
    List<String> warnings = new ArrayList<>(watch.descriptor().warnings());
    if (walletGap > 0) {
      warnings.add(
          "Unpaid invoices or a restore have left a long run of unused addresses. Set the wallet's gap limit to "
              + walletGap
              + " or more, or it will not show later payments");
    }
    if (shadowedBy != null) {
      warnings.add(shadowWarning(shadowedBy));
    }
    // It is no error, since the tip may be behind for a catch-up.
    if (watch.sinceHeight() != null && watch.sinceHeight() > tipHeight + 1) {
      warnings.add(
          "since_height is above the tip, "
              + tipHeight
              + ", so no old payment has been looked for");
    }
    return warnings;
  }

  public static String shadowWarning(String olderId) {
    return "The older watch " + olderId + " has this address too, and gets its payments";
  }
}
