package dev.confirmd.store;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.store.db.Database;
import dev.confirmd.store.db.Schema;
import dev.confirmd.store.db.Sql;
import dev.confirmd.store.db.Sqlite;
import dev.confirmd.text.BadInput;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Copies a stopped daemon's SQLite database into an empty PostgreSQL one, whole or not at all. */
public final class StoreCopy {
  private static final int ROWS_AT_ONCE = 500;

  private StoreCopy() {}

  /**
   * Copies the data, and returns each table's row count. The SQLite database is kept, but marked as
   * out of date.
   */
  public static Map<String, Long> copy(Path dataFolder, Postgres target, Network network) {
    Path file = DataFolder.existingDatabaseIn(dataFolder);
    try (DataFolder folder = DataFolder.open(dataFolder)) {
      Store.open(folder, network).close(); // Validates and migrates the source.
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
    Map<String, String> types =
        to.sql(
                "SELECT column_name, data_type FROM information_schema.columns WHERE table_schema = current_schema() AND table_name = :name")
            .bind("name", table)
            .map(row -> row.getString(1), row -> row.getString(2));
    String columns = String.join(", ", types.keySet());
    List<Map<String, @Nullable Object>> rows = new ArrayList<>();
    Runnable flush =
        () -> {
          to.sql(Sql.insert(table, columns)).batch(rows, (sql, row) -> row.forEach(sql::bind));
          rows.clear();
        };
    from.sql("SELECT " + columns + " FROM " + table)
        .each(
            row -> {
              Map<String, @Nullable Object> values = new HashMap<>();
              for (Map.Entry<String, String> column : types.entrySet()) {
                Object value = row.getObject(column.getKey());
                // SQLite keeps a boolean as a number.
                boolean isBoolean = value != null && column.getValue().equals("boolean");
                values.put(column.getKey(), isBoolean ? row.getBoolean(column.getKey()) : value);
              }
              rows.add(values);
              if (rows.size() == ROWS_AT_ONCE) {
                flush.run();
              }
            });
    flush.run();
    // Otherwise the first queries would be planned with no statistics.

    to.once("ANALYZE " + table);
    return to.number(count);
  }
}
