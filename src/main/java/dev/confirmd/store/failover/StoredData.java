package dev.confirmd.store.failover;

import dev.confirmd.store.db.Database;
import dev.confirmd.store.db.Schema;
import dev.confirmd.store.tables.StoreSize;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * What confirmd's tables say about their own history.
 *
 * @param id tells this data from that of any other confirmd. It survives replication, dumps and
 *     upgrades.
 * @param leaderTimeline where the last leader wrote; null if no leader has recorded that, or if the
 *     operator has cleared it to say that nothing was lost
 * @param leaderTerm the id of the last leadership
 * @param markedAsBackup whether the next leader will begin a restore in any case
 */
public record StoredData(
    long id,
    @Nullable Timeline leaderTimeline,
    long leaderTerm,
    boolean markedAsBackup,
    int restores,
    StoreSize size) {
  private static final String HAS_TABLES =
      "SELECT COUNT(*) FROM pg_tables WHERE schemaname = current_schema() AND tablename IN ('daemon_state', 'invoices', '%s')"
          .formatted(Schema.HISTORY);

  /**
   * The row is read as JSON because an older data format, which is not yet migrated, lacks some
   * columns.
   */
  private static final String READ =
      """
      SELECT (SELECT CAST(1000000 * EXTRACT(EPOCH FROM MIN(installed_on)) AS BIGINT) FROM %s) AS id,
        (SELECT COALESCE(MAX(ordinal), 0) FROM invoices) AS invoices, last_sequence, is_backup,
        j ->> 'restores' AS restores, j ->> 'addresses' AS addresses, j ->> 'skips' AS skips,
        j ->> 'commits' AS commits, j ->> 'leader_term' AS leader_term,
        j ->> 'leader_system' AS leader_system, j ->> 'leader_timeline' AS leader_timeline
      FROM daemon_state d, to_jsonb(d) j
      """
          .formatted(Schema.HISTORY);

  /** Returns nothing if no daemon has used the database. */
  public static Optional<StoredData> in(Database database) {
    return database.number(HAS_TABLES) < 3
        ? Optional.empty()
        : database.sql(READ).find(StoredData::read);
  }

  private static StoredData read(ResultSet row) throws SQLException {
    return new StoredData(
        row.getLong("id"),
        row.getString("leader_timeline") == null
            ? null
            : new Timeline(row.getLong("leader_system"), row.getLong("leader_timeline")),
        row.getLong("leader_term"),
        row.getBoolean("is_backup"),
        row.getInt("restores"),
        new StoreSize(
            row.getLong("last_sequence"),
            row.getLong("invoices"),
            row.getLong("addresses"),
            row.getLong("skips"),
            row.getLong("commits")));
  }

  /** Whether the last leader wrote somewhere else than on this timeline. */
  public boolean hasMovedTo(Timeline timeline) {
    return leaderTimeline != null && !leaderTimeline.equals(timeline);
  }

  /** Whether a leader has written on this timeline, and no restore is waiting to begin. */
  public boolean isSettledOn(Timeline timeline) {
    return timeline.equals(leaderTimeline) && !markedAsBackup;
  }
}
