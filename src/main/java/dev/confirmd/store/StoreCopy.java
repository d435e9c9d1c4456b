package dev.confirmd.store;

import static java.util.stream.Collectors.joining;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.text.BadInput;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Copies a stopped daemon's SQLite database into an empty PostgreSQL one, whole or not at all. */
public final class StoreCopy {
  private static final int ROWS_AT_ONCE = 500;

  private StoreCopy() {}

  /** Returns how many rows each table has. The original stays, marked as out of date. */
  public static Map<String, Long> copy(Path dataFolder, Postgres target, Network network) {
    Path file = DataFolder.existingDatabaseIn(dataFolder);
    try (DataFolder folder = DataFolder.open(dataFolder)) {
      Store.open(folder, network).close(); // Checks it, and brings it to the format of the copy.
      if (target.isInUse()) {
        throw inUse();
      }
      try (Database from = Sqlite.reader(file);
          Lease lease = target.lead().orElseThrow(StoreCopy::inUse)) {
        Map<String, Long> counts = new LinkedHashMap<>();
        lease.database.run(
            () ->
                Schema.TABLES.forEach(
                    table -> counts.put(table, copy(table, from, lease.database))));
        folder.retire();
        return counts;
      }
    }
  }

  private static BadInput inUse() {
    return new BadInput(
        "the PostgreSQL database is not empty, or a confirmd is using it: give one that is new");
  }

  private static long copy(String table, Database from, Database to) {
    String count = "SELECT COUNT(*) FROM " + table;
    if (to.number(count) > 0) {
      throw inUse();
    }
    List<Map.Entry<String, String>> columns =
        to.list(
            "SELECT column_name, data_type FROM information_schema.columns WHERE table_schema = current_schema() AND table_name = ?",
            row -> Map.entry(row.getString(1), row.getString(2)),
            table);
    String names = columns.stream().map(Map.Entry::getKey).collect(joining(", "));
    String insert =
        "INSERT INTO " + table + " (" + names + ") VALUES (" + Database.marks(columns.size()) + ")";

    List<@Nullable Object[]> rows = new ArrayList<>();
    from.each(
        "SELECT " + names + " FROM " + table,
        row -> {
          @Nullable Object[] values = new Object[columns.size()];
          for (int i = 0; i < values.length; i++) {
            // SQLite keeps a truth value as a number.
            boolean truth =
                columns.get(i).getValue().equals("boolean") && row.getObject(i + 1) != null;
            values[i] = truth ? row.getBoolean(i + 1) : row.getObject(i + 1);
          }
          rows.add(values);
          if (rows.size() == ROWS_AT_ONCE) {
            to.batch(insert, rows, each -> each);
            rows.clear();
          }
        });
    to.batch(insert, rows, each -> each);
    // Or the first queries would be planned with no statistics.
    to.once("ANALYZE " + table);
    return to.number(count);
  }
}
