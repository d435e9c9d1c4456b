package dev.confirmd.store;

import dev.confirmd.watch.Rescan;
import dev.confirmd.watch.Watch;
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
 * @param rescan the one that is running, if any
 */
public record StoredWatch(
    Watch watch,
    boolean configured,
    String firstAddress,
    int nextUnused,
    boolean caughtUp,
    int walletGap,
    @Nullable Rescan rescan) {
  /** All that its owner should know of it. */
  public List<String> warnings() {
    List<String> warnings = new ArrayList<>(watch.descriptor().warnings());
    if (walletGap > 0) {
      warnings.add(
          "Unpaid invoices or a restore have left a long run of unused addresses. Set the wallet's gap limit to "
              + walletGap
              + " or more, or it will not show later payments");
    }
    return warnings;
  }
}
