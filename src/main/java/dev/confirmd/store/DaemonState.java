package dev.confirmd.store;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.chain.ScanStart;
import dev.confirmd.text.Show;
import java.time.Duration;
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

  /** Allows for what may have happened since the last step: a restore, or a clock set back. */
  static void resume(Database sql, Instant now) {
    if (sql.number("SELECT COUNT(*) FROM daemon_state WHERE is_backup") > 0) {
      // Microseconds since 1970 are past what the original, or an earlier restore, can have
      // reached, and are still exact as a JavaScript number.
      long sequence = Math.max(lastSequence(sql) + 1_000_000_000L, now.toEpochMilli() * 1000);
      sql.execute("UPDATE daemon_state SET is_backup = FALSE, last_sequence = ?", sequence);
      log.info("This database is a backup. Event sequences go on after {}", sequence);
    }
    long behind = sql.number("SELECT last_step_at FROM daemon_state") - now.toEpochMilli();
    if (behind > 0) {
      log.warn(
          "The system clock is {} behind the last stored step. Running clocks are moved back to match",
          Show.duration(Duration.ofMillis(behind)));
      sql.execute(
          "UPDATE blocks SET received_at = received_at - ?, trusted_before = trusted_before - ?",
          behind,
          behind);
      sql.execute(
          "UPDATE payments SET clock_started_at = clock_started_at - ?, clock_estimated = TRUE WHERE state IN ('confirming', 'safe')",
          behind);
      sql.execute("UPDATE daemon_state SET last_step_at = ?", now.toEpochMilli());
    }
  }

  static ScanStart scanStart(Database sql) {
    return sql.find(
            "SELECT scan_height, scan_time FROM daemon_state",
            row ->
                new ScanStart(
                    row.getObject("scan_height") == null ? null : row.getInt("scan_height"),
                    Database.time(row, "scan_time")))
        .orElseThrow();
  }

  static long lastSequence(Database sql) {
    return sql.number("SELECT last_sequence FROM daemon_state");
  }

  static void advance(Database sql, Step step, int events) {
    sql.execute(
        "UPDATE daemon_state SET scan_height = ?, last_step_at = ?, last_sequence = last_sequence + ?",
        step.scan().height(),
        step.at().toEpochMilli(),
        events);
  }
}
