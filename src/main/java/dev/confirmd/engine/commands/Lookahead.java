package dev.confirmd.engine.commands;

import dev.confirmd.bitcoin.Script;
import dev.confirmd.ledger.watch.WatchIndex;
import dev.confirmd.wallet.descriptor.Descriptor;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Has scripts derived off the state thread, ahead of the windows. A block that is read while a
 * watch is short of them is read again for that watch, by a rescan that waits for them, so no other
 * verdict does.
 */
public final class Lookahead {
  private static final Logger log = LoggerFactory.getLogger(Lookahead.class);

  /** The state thread files one such lot between two steps. */
  private static final int AT_ONCE = 5_000;

  private record Lot(int from, CompletableFuture<List<Script>> scripts) {}

  private final WatchIndex watches;
  private final Rescans rescans;
  private final InvoiceReadiness readiness;
  private final Executor threads;
  private final Map<Descriptor, Lot> underWay = new LinkedHashMap<>();
  private final Set<String> wereShort = new LinkedHashSet<>();

  Lookahead(WatchIndex watches, Rescans rescans, InvoiceReadiness readiness, Executor threads) {
    this.watches = watches;
    this.rescans = rescans;
    this.readiness = readiness;
    this.threads = threads;
  }

  /** Call it after a new block has been read. */
  public void connected(int height) {
    watches.shortOfScripts().forEach(id -> rescans.readAgain(id, height));
  }

  /** Call it after a block has been read for the rescans of these watches. */
  public void rescanned(int height, Set<String> watchIds) {
    watchIds.stream().filter(watches::isShort).forEach(id -> rescans.goBack(id, height));
  }

  /** Takes what has been derived, and asks for what is wanted next. */
  public void proceed() {
    for (String id : watches.shortOfScripts()) {
      if (wereShort.add(id)) {
        log.info(
            "Watch {}: its addresses in use have outrun those derived. Its payments further on wait for that",
            id);
      }
    }
    ask();
    for (Iterator<Map.Entry<Descriptor, Lot>> each = underWay.entrySet().iterator();
        each.hasNext(); ) {
      Map.Entry<Descriptor, Lot> lot = each.next();
      if (lot.getValue().scripts().isDone()) {
        watches.offer(lot.getKey(), lot.getValue().from(), lot.getValue().scripts().join());
        each.remove();
      }
    }
    ask();
    for (String id : List.copyOf(wereShort)) {
      if (!watches.isShort(id)) {
        wereShort.remove(id);
        watches.find(id).ifPresent(watch -> readiness.hold(id));
      }
    }
  }

  /** A window with a lot under way is looked at again when that comes. */
  private void ask() {
    for (WatchIndex.Wanted wanted : watches.takeWanted()) {
      int to = Math.min(wanted.to(), wanted.from() + AT_ONCE);
      underWay.computeIfAbsent(
          wanted.descriptor(),
          descriptor ->
              new Lot(
                  wanted.from(),
                  CompletableFuture.supplyAsync(
                      () -> descriptor.scripts(wanted.from(), to), threads)));
    }
  }
}
