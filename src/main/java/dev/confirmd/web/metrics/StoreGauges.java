package dev.confirmd.web.metrics;

import dev.confirmd.ledger.invoice.InvoiceState;
import dev.confirmd.store.Backup;
import dev.confirmd.store.DataFolder;
import dev.confirmd.store.StoreReader;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.function.BooleanSupplier;

/** The gauges of the store: what it holds, its room, its last commit and its last backup. */
public final class StoreGauges {
  /**
   * Counting the invoices of a large store takes time, so it gets at most one part in this many of
   * the time.
   */
  private static final int COUNTING_SHARE = 100;

  /**
   * Where the data is.
   *
   * @param shared whether it is in PostgreSQL, and not in the data folder
   * @param reachable whether this instance can read it just now
   */
  public record Sources(
      StoreReader reader, Path dataFolder, boolean shared, BooleanSupplier reachable) {}

  /**
   * What is read from the database for one scrape.
   *
   * @param sharedBytes 0 for SQLite
   */
  private record Counts(Map<InvoiceState, Long> invoices, long sharedBytes) {
    static final Counts NONE = new Counts(Map.of(), 0);
  }

  private final Sources sources;
  private volatile Counts counts = Counts.NONE;
  private volatile long countAgainAt = System.nanoTime();
  private volatile Instant lastCommit = Instant.now();

  StoreGauges(Gauges gauges, Sources sources) {
    this.sources = sources;
    Path folder = sources.dataFolder();
    gauges.add(
        "database.up",
        "1 while this instance can read its database",
        () -> sources.reachable().getAsBoolean() ? 1 : 0);
    gauges.add(
        "last.commit.timestamp.seconds",
        "When this instance last committed a step, or else when it started",
        () -> lastCommit.getEpochSecond());
    gauges.add(
        "last.backup.timestamp.seconds",
        "When the last backup was made; 0 if none is known",
        () -> Backup.lastMade(folder).getEpochSecond());
    gauges.add(
        "store.size.bytes",
        "The size of the database",
        () -> sources.shared() ? counts.sharedBytes() : DataFolder.databaseSize(folder));
    if (!sources.shared()) {
      gauges.add(
          "disk.free.bytes",
          "The room left on the data folder's disk",
          () -> folder.toFile().getUsableSpace());
    }
    for (InvoiceState state : InvoiceState.values()) {
      gauges.add(
          "invoices",
          "Stored invoices",
          () -> counts.invoices().getOrDefault(state, 0L),
          "state",
          state.id());
    }
  }

  void committed() {
    lastCommit = Instant.now();
  }

  /** A standby reports nothing, so that a sum over the instances counts each invoice once. */
  void refresh(boolean leads) {
    long start = System.nanoTime();
    if (!leads) {
      counts = Counts.NONE;
      countAgainAt = start;
    } else if (start - countAgainAt >= 0) {
      counts =
          new Counts(
              sources.reader().read(tables -> tables.invoices().countByState()),
              sources.shared() ? sources.reader().sharedSize() : 0);
      countAgainAt =
          start
              + Math.min(
                  COUNTING_SHARE * (System.nanoTime() - start), Duration.ofMinutes(1).toNanos());
    }
  }
}
