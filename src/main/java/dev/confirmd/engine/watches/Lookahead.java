package dev.confirmd.engine.watches;

import dev.confirmd.bitcoin.Script;
import dev.confirmd.ledger.watch.WatchIndex;
import dev.confirmd.wallet.descriptor.Descriptor;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;

/**
 * Has scripts derived on other threads, ahead of the watches' windows, so that no verdict waits for
 * them.
 */
public final class Lookahead {
  /** The most scripts of one descriptor that the state thread adds between two steps. */
  private static final int AT_ONCE = 5_000;

  private record Batch(int from, CompletableFuture<List<Script>> scripts) {}

  private final WatchIndex index;
  private final WatchReadiness readiness;
  private final Executor threads;
  private final Map<Descriptor, Batch> underWay = new LinkedHashMap<>();

  public Lookahead(WatchIndex index, WatchReadiness readiness, Executor threads) {
    this.index = index;
    this.readiness = readiness;
    this.threads = threads;
  }

  /** Adds the finished batches of scripts to the index, and starts deriving the next ones. */
  public void proceed() {
    readiness.beforeScriptsArrive();
    startBatches();
    for (Iterator<Map.Entry<Descriptor, Batch>> each = underWay.entrySet().iterator();
        each.hasNext(); ) {
      Map.Entry<Descriptor, Batch> batch = each.next();
      if (batch.getValue().scripts().isDone()) {
        index.offer(batch.getKey(), batch.getValue().from(), batch.getValue().scripts().join());
        each.remove();
      }
    }
    startBatches();
    readiness.afterScriptsArrive();
  }

  private void startBatches() {
    for (WatchIndex.Wanted wanted : index.wanted()) {
      int to = Math.min(wanted.to(), wanted.from() + AT_ONCE);
      underWay.computeIfAbsent(
          wanted.descriptor(),
          descriptor ->
              new Batch(
                  wanted.from(),
                  CompletableFuture.supplyAsync(
                      () -> descriptor.scripts(wanted.from(), to), threads)));
    }
  }
}
