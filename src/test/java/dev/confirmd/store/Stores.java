package dev.confirmd.store;

import com.google.common.collect.Lists;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.testing.PostgresServer;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * The real store, for tests that need thousands of them. {@code -Dstore=postgres} chooses that
 * engine.
 */
public final class Stores {
  /** Every row of every table, by the statement that inserts it. */
  public record Dump(Map<String, List<Object[]>> rows) {}

  private static Database database;
  private static Store store;

  private Stores() {}

  /** An empty regtest store. It is the end of the one before. */
  public static synchronized Store fresh() {
    if (store == null && PostgresServer.isChosen()) {
      PostgresServer server = PostgresServer.shared();
      Lease lease =
          new Postgres(server.settings(server.create()), Network.REGTEST).lead().orElseThrow();
      database = lease.database;
      store = lease.store();
    } else if (store == null) {
      database = Sqlite.inMemory();
      store = new Store(database, Network.REGTEST, Upkeep.NONE);
    }
    database.run(
        () ->
            Lists.reverse(Schema.TABLES)
                .forEach(table -> database.execute("DELETE FROM " + table)));
    return store;
  }

  public static Dump dump() {
    Map<String, List<Object[]>> rows = new LinkedHashMap<>();
    for (String table : Schema.TABLES) {
      database.each(
          "SELECT * FROM " + table,
          row -> {
            Object[] values = new Object[row.getMetaData().getColumnCount()];
            for (int i = 0; i < values.length; i++) {
              values[i] = row.getObject(i + 1);
            }
            String insert =
                "INSERT INTO " + table + " VALUES (" + Database.marks(values.length) + ")";
            rows.computeIfAbsent(insert, unused -> new ArrayList<>()).add(values);
          });
    }
    return new Dump(rows);
  }

  /** As docs/standby.md has it. */
  public static void restore(Dump dump) {
    fresh();
    dump.rows().forEach((insert, rows) -> database.batch(insert, rows, values -> values));
    execute("UPDATE daemon_state SET is_backup = TRUE");
  }

  public static void execute(String sql) {
    database.execute(sql);
  }
}
