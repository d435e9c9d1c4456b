package dev.confirmd.store.failover;

import dev.confirmd.store.db.Database;
import dev.confirmd.store.db.StoreFailure;
import java.util.Set;

/**
 * One run of a PostgreSQL primary. Two connections that find equal values reach the same server,
 * whatever address they used.
 *
 * @param startedAt when the server started, in microseconds. Two replicas that are promoted
 *     separately can take the same timeline number, and this tells them apart.
 */
public record Server(Timeline timeline, long startedAt) {
  /**
   * The name of a WAL file starts with its timeline. The control file has that only after the next
   * checkpoint.
   */
  private static final String TIMELINE =
      "SELECT system_identifier, substr(pg_walfile_name(pg_current_wal_lsn()), 1, 8) FROM pg_control_system()";

  /** A function that is forbidden, missing or unsupported, as on some managed services. */
  private static final Set<String> HIDDEN = Set.of("42501", "42883", "0A000", "55000");

  static Server behind(Database connection) {
    return new Server(
        timelineOf(connection),
        connection.number(
            "SELECT CAST(1000000 * EXTRACT(EPOCH FROM pg_postmaster_start_time()) AS BIGINT)"));
  }

  private static Timeline timelineOf(Database connection) {
    try {
      return connection
          .sql(TIMELINE)
          .find(row -> new Timeline(row.getLong(1), Long.parseLong(row.getString(2), 16)))
          .orElseThrow();
    } catch (StoreFailure e) {
      if (HIDDEN.contains(e.sqlState())
          && connection.number("SELECT COUNT(*) WHERE pg_is_in_recovery()") == 0) {
        return Timeline.UNKNOWN;
      }
      throw e;
    }
  }
}
