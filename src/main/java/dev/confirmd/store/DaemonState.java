package dev.confirmd.store;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.ledger.chain.ScanStart;
import java.time.Instant;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The one row of facts about the daemon as a whole. */
final class DaemonState {
  private static final Logger log = LoggerFactory.getLogger(DaemonState.class);

  private DaemonState() {}

  static void create(Database sql, Network network, ScanStart scan, Instant now) {
    sql.execute(
        "INSERT INTO daemon_state (network, scan_height, scan_time, last_step_at, last_sequence, is_backup) VALUES (?, ?, ?, ?, 0, FALSE)",
        network.id(),
        scan.height(),
        scan.time().toEpochMilli(),
        now.toEpochMilli());
  }

  /** Allows for a restore since the last step. */
  static SavedProgress resume(Database sql, Instant now) {
    if (sql.number("SELECT COUNT(*) FROM daemon_state WHERE is_backup") > 0) {
      // Microseconds since 1970 are past what the original, or an earlier restore, can have
      // reached, and are still exact as a JavaScript number.
      long sequence = Math.max(lastSequence(sql) + 1_000_000_000L, now.toEpochMilli() * 1000);
      sql.execute("UPDATE daemon_state SET replay_after = COALESCE(replay_after, last_sequence)");
      sql.execute(
          "UPDATE daemon_state SET is_backup = FALSE, caught_up = FALSE, restores = restores + 1, last_sequence = ?, restored_height = (SELECT MAX(height) FROM blocks)",
          sequence);
      sql.execute("UPDATE descriptors SET skips_due = skips_due + 1");
      log.info("This database is a backup. Event sequences go on after {}", sequence);
    }
    return sql.find(
            "SELECT * FROM daemon_state",
            row ->
                new SavedProgress(
                    new ScanStart(
                        Database.optionalInt(row, "scan_height"), Database.time(row, "scan_time")),
                    Database.time(row, "last_step_at"),
                    row.getBoolean("caught_up"),
                    row.getInt("restores"),
                    Database.optionalInt(row, "restored_height")))
        .orElseThrow();
  }

  static long lastSequence(Database sql) {
    return sql.number("SELECT last_sequence FROM daemon_state");
  }

  static void advance(Database sql, StepChanges step, int events) {
    sql.execute(
        "UPDATE daemon_state SET scan_height = ?, scan_time = ?, last_step_at = ?, last_sequence = last_sequence + ?",
        step.scan().height(),
        step.scan().time().toEpochMilli(),
        step.at().toEpochMilli(),
        events);
  }

  static long removedThrough(Database database) {
    return database.number("SELECT COALESCE(MAX(removed_through), 0) FROM daemon_state");
  }
}
