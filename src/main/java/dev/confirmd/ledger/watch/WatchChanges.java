package dev.confirmd.ledger.watch;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * What has changed about the watches, and is not stored yet. Each map is by the id of the watch.
 *
 * @param held whether each watch's invoices are held back
 * @param rescans empty for a rescan that has ended
 * @param rereads empty for a second reading of new blocks that has ended
 * @param caughtUp null unless the daemon has just caught up since its first start or a restore
 */
public record WatchChanges(
    List<DerivedScripts> derived,
    Map<String, Boolean> held,
    Map<String, Optional<Rescan>> rescans,
    Map<String, Optional<Rescan>> rereads,
    @Nullable CaughtUp caughtUp) {
  public static final WatchChanges NONE =
      new WatchChanges(List.of(), Map.of(), Map.of(), Map.of(), null);

  /**
   * The height is that of the tip if the daemon has caught up after a restore, and otherwise null.
   */
  public record CaughtUp(@Nullable Integer restoredHeight) {}
}
