package dev.confirmd.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Splitter;
import com.google.common.collect.Lists;
import com.google.common.io.Resources;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.testing.PostgresServer;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.sqlite.SQLiteDataSource;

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
      database = inMemory();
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

  private static Database inMemory() {
    SQLiteDataSource source = new SQLiteDataSource();
    source.setUrl("jdbc:sqlite::memory:");
    source.setEnforceForeignKeys(true);
    source.getConfig().setGetGeneratedKeys(false);
    Database empty = new Database(source);
    // Flyway would open a connection of its own, and so another database.
    for (String name : Schema.MIGRATIONS) {
      try {
        String script =
            Resources.toString(Resources.getResource(Schema.class, "migrations/" + name), UTF_8);
        Splitter.on(";\n").trimResults().omitEmptyStrings().split(script).forEach(empty::execute);
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
    return empty;
  }
}
