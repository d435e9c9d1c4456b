package dev.confirmd.store.failover;

import dev.confirmd.store.db.Database;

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
  private static final String IDENTIFY =
      """
      SELECT system_identifier, substr(pg_walfile_name(pg_current_wal_lsn()), 1, 8),
        CAST(1000000 * EXTRACT(EPOCH FROM pg_postmaster_start_time()) AS BIGINT)
      FROM pg_control_system()
      """;

  static Server behind(Database connection) {
    return connection
        .sql(IDENTIFY)
        .find(
            row ->
                new Server(
                    new Timeline(row.getLong(1), Long.parseLong(row.getString(2), 16)),
                    row.getLong(3)))
        .orElseThrow();
  }
}
