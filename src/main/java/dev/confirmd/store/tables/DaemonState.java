package dev.confirmd.store.tables;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.ledger.chain.ScanStart;
import dev.confirmd.ledger.watch.WatchChanges;
import dev.confirmd.store.db.Columns;
import dev.confirmd.store.db.Database;
import java.time.Instant;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The one row of facts about the daemon as a whole. */
public final class DaemonState {
  private static final Logger log = LoggerFactory.getLogger(DaemonState.class);

  /**
   * What a step must know to append events.
   *
   * @param idSalt goes into each new event's id
   * @param hasRemoved whether retention has ever removed an event
   */
  public record EventLog(long lastSequence, long idSalt, boolean hasRemoved) {}

  private final Database database;

  public DaemonState(Database database) {
    this.database = database;
  }

  public void create(Network network, ScanStart scan, Instant now) {
    database
        .sql(
            "INSERT INTO daemon_state (network, scan_height, scan_time, last_step_at, last_sequence, is_backup) VALUES (:network, :scan_height, :scan_time, :now, 0, FALSE)")
        .bind("network", network.id())
        .bind("scan_height", scan.height())
        .bind("scan_time", scan.time())
        .bind("now", now)
        .run();
  }

  /**
   * Reads where the last run stopped. If the data is a restored backup, it first begins the replay.
   */
  public SavedProgress resume(Instant now) {
    if (database.number("SELECT COUNT(*) FROM daemon_state WHERE is_backup") > 0) {
      // The microseconds since 1970 exceed any sequence that the original or an earlier restore has
      // reached,
      // and are still exact as a JavaScript number.
      long sequence = Math.max(lastSequence() + 1_000_000_000L, now.toEpochMilli() * 1000);
      database.execute(
          "UPDATE daemon_state SET replay_after = COALESCE(replay_after, last_sequence)");
      database
          .sql(
              "UPDATE daemon_state SET is_backup = FALSE, caught_up = FALSE, restores = restores + 1, skips = skips + 1, last_sequence = :sequence, restored_height = (SELECT MAX(height) FROM blocks)")
          .bind("sequence", sequence)
          .run();
      database.execute("UPDATE descriptors SET skips_due = skips_due + 1");
      log.info("This database is a backup. Event sequences go on after {}", sequence);
    }
    return database
        .sql("SELECT * FROM daemon_state")
        .find(
            row ->
                new SavedProgress(
                    new ScanStart(
                        Columns.optionalInt(row, "scan_height"), Columns.time(row, "scan_time")),
                    Columns.time(row, "last_step_at"),
                    row.getBoolean("caught_up"),
                    row.getInt("restores"),
                    Columns.optionalInt(row, "restored_height")))
        .orElseThrow();
  }

  /**
   * Makes the next {@link #resume} begin a restore. That counts one restore and one skip of
   * addresses, so only the rest are counted here. A restore that the operator has asked for needs
   * no report.
   */
  public void markRolledBack(Rollback rollback) {
    database
        .sql(
            "UPDATE daemon_state SET rollback_cause = CASE WHEN is_backup THEN rollback_cause ELSE :cause END, is_backup = TRUE, restores = restores + :more, skips = skips + :more_skips")
        .bind("cause", rollback.cause())
        .bind("more", rollback.restores() - 1)
        .bind("more_skips", rollback.skips() - 1)
        .run();
    database
        .sql("UPDATE descriptors SET skips_due = skips_due + :more")
        .bind("more", rollback.skips() - 1)
        .run();
  }

  /** Why confirmd took the data for a restored copy, unless an event has reported that. */
  public Optional<String> unreportedRollback() {
    return database
        .sql("SELECT rollback_cause FROM daemon_state WHERE rollback_cause IS NOT NULL")
        .find(row -> row.getString(1));
  }

  public void markRollbackReported() {
    database.execute("UPDATE daemon_state SET rollback_cause = NULL");
  }

  /** Records the PostgreSQL timeline on which a leadership writes. */
  public void setLeader(long system, long timeline, long term) {
    database
        .sql(
            "UPDATE daemon_state SET leader_system = :system, leader_timeline = :timeline, leader_term = :term")
        .bind("system", system)
        .bind("timeline", timeline)
        .bind("term", term)
        .run();
  }

  /** Counts the commit of the open transaction. */
  public void countCommit() {
    database.execute("UPDATE daemon_state SET commits = commits + 1");
  }

  /** How much the database holds. */
  public StoreSize size() {
    return database
        .sql(
            "SELECT last_sequence, (SELECT COALESCE(MAX(ordinal), 0) FROM invoices), addresses, skips, commits FROM daemon_state")
        .find(
            row ->
                new StoreSize(
                    row.getLong(1), row.getLong(2), row.getLong(3), row.getLong(4), row.getLong(5)))
        .orElse(StoreSize.NONE);
  }

  /** The next event gets the sequence after this one. */
  private long lastSequence() {
    return database.number("SELECT COALESCE(MAX(last_sequence), 0) FROM daemon_state");
  }

  public EventLog eventLog() {
    return database
        .sql("SELECT last_sequence, id_salt, removed_through > 0 FROM daemon_state")
        .find(row -> new EventLog(row.getLong(1), row.getLong(2), row.getBoolean(3)))
        .orElseThrow();
  }

  /** Records a step that has appended so many events. */
  public void advance(ScanStart scan, Instant now, int events) {
    database
        .sql(
            "UPDATE daemon_state SET scan_height = :scan_height, scan_time = :scan_time, last_step_at = :now, last_sequence = last_sequence + :events")
        .bind("scan_height", scan.height())
        .bind("scan_time", scan.time())
        .bind("now", now)
        .bind("events", events)
        .run();
  }

  public void setLastStepAt(Instant now) {
    database.sql("UPDATE daemon_state SET last_step_at = :now").bind("now", now).run();
  }

  public void setCaughtUp(WatchChanges.CaughtUp caughtUp) {
    database
        .sql("UPDATE daemon_state SET caught_up = TRUE, restored_height = :height")
        .bind("height", caughtUp.restoredHeight())
        .run();
  }

  /** The sequence of the newest event that retention has removed, or 0. */
  public long removedThrough() {
    return database.number("SELECT COALESCE(MAX(removed_through), 0) FROM daemon_state");
  }
}
