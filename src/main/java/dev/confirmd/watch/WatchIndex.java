package dev.confirmd.watch;

import dev.confirmd.bitcoin.Script;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Finds the watch that owns a script. */
public final class WatchIndex {
  private final Map<Script, Watch> owners = new HashMap<>();

  /** Takes the watches oldest first: the oldest watch of a script owns it. */
  public WatchIndex(List<Watch> watches) {
    watches.forEach(watch -> owners.putIfAbsent(watch.address().script(), watch));
  }

  public @Nullable Watch owner(Script script) {
    return owners.get(script);
  }
}
