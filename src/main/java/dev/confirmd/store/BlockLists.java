package dev.confirmd.store;

import java.time.Instant;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/**
 * Writes the list of blocks that a payment's event had, from the stored chain as it was at that
 * event. The text is part of the data's format, and must never change.
 */
final class BlockLists {
  private static final String ARRIVED_AT = "CASE WHEN arrival <> 'fetched' THEN received_at END";

  private final Database database;

  BlockLists(Database database) {
    this.database = database;
  }

  /** Of so many blocks from this height, or nothing if one of them is not on record. */
  Optional<String> asOf(long sequence, int first, int count) {
    Map<Integer, String> blocks = new TreeMap<>();
    // The earliest that lasted until the event comes last, and so stays.
    database.each(
        "SELECT height, hash, arrived_at, last_sequence FROM former_blocks WHERE height BETWEEN ? AND ? AND last_sequence >= ? UNION ALL SELECT height, hash, "
            + ARRIVED_AT
            + ", 9000000000000000000 FROM blocks WHERE height BETWEEN ? AND ? ORDER BY 4 DESC",
        row -> {
          Instant arrivedAt = Database.optionalTime(row, "arrived_at");
          blocks.put(
              row.getInt(1),
              "{\"height\":"
                  + row.getInt(1)
                  + ",\"hash\":\""
                  + row.getString(2)
                  + "\",\"arrived_at\":"
                  + (arrivedAt == null ? "null" : "\"" + arrivedAt + "\"")
                  + "}");
        },
        first,
        first + count - 1,
        sequence,
        first,
        first + count - 1);
    return blocks.size() < count
        ? Optional.empty()
        : Optional.of("[" + String.join(",", blocks.values()) + "]");
  }

  /** Call it before the blocks from this height up are replaced. */
  void keepFrom(int height) {
    database.execute(
        "INSERT INTO former_blocks (height, last_sequence, hash, arrived_at) SELECT height, (SELECT last_sequence FROM daemon_state), hash, "
            + ARRIVED_AT
            + " FROM blocks WHERE height >= ? ON CONFLICT DO NOTHING",
        height);
  }
}
