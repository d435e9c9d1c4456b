package dev.confirmd.ledger.report;

import dev.confirmd.ledger.watch.StoredWatch;
import dev.confirmd.ledger.watch.Watch;
import java.util.ArrayList;
import java.util.List;

/** Puts into words what a merchant should know about a watch. */
public final class WatchWarnings {
  private WatchWarnings() {}

  public static List<String> of(StoredWatch stored) {
    Watch watch = stored.watch();
    List<String> warnings = new ArrayList<>(watch.descriptor().warnings());
    if (stored.walletGap() > 0) {
      warnings.add(
          "Unpaid invoices or a restore have left a long run of unused addresses. Set the wallet's gap limit to "
              + stored.walletGap()
              + " or more, or it will not show later payments");
    }
    if (stored.shadowedBy() != null) {
      warnings.add(shadowedBy(stored.shadowedBy()));
    }
    // This is a warning and not an error, since the stored tip lags during a catch-up.
    if (watch.sinceHeight() != null && watch.sinceHeight() > stored.tipHeight() + 1) {
      warnings.add(
          "since_height is above the tip, "
              + stored.tipHeight()
              + ", so no old payment has been looked for");
    }
    return warnings;
  }

  public static String shadowedBy(String olderId) {
    return "The older watch " + olderId + " has this address too, and gets its payments";
  }
}
