package dev.confirmd.store;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.mockito.AdditionalAnswers.delegatesTo;
import static org.mockito.ArgumentMatchers.anyString;
import static org.mockito.Mockito.doAnswer;
import static org.mockito.Mockito.mock;

import com.google.common.base.Splitter;
import com.google.common.collect.Lists;
import com.google.common.io.Resources;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.ledger.event.StoredEvent;
import dev.confirmd.store.db.Database;
import dev.confirmd.store.db.Maintenance;
import dev.confirmd.store.db.Schema;
import dev.confirmd.store.db.Sql;
import dev.confirmd.testing.PostgresServer;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import javax.sql.DataSource;
import org.sqlite.SQLiteDataSource;

/**
 * The real store, for tests that need thousands of them. {@code -Dstore=postgres} chooses that
 * engine.
 */
public final class Stores {
  /** Every row of every table, by the table's name. */
  public record Dump(Map<String, List<Map<String, Object>>> rows) {}

  private static Database database;
  private static Store store;

  private Stores() {}

  /** An empty regtest store. It is the end of the one before. */
  public static synchronized Store fresh() {
    if (store == null && PostgresServer.isChosen()) {
      PostgresServer server = PostgresServer.shared();
      Lease lease =
          PostgresServer.client(server.settings(server.create()), Network.REGTEST)
              .lead()
              .orElseThrow();
      database = lease.database;
      store = lease.store();
    } else if (store == null) {
      database = withTables(new Database(memory()));
      store = new Store(database, Network.REGTEST, Maintenance.NONE);
    }
    database.run(
        () ->
            Lists.reverse(Schema.TABLES)
                .forEach(table -> database.execute("DELETE FROM " + table)));
    return store;
  }

  public static Dump dump() {
    Map<String, List<Map<String, Object>>> rows = new LinkedHashMap<>();
    for (String table : Schema.TABLES) {
      database
          .sql("SELECT * FROM " + table)
          .each(
              row -> {
                Map<String, Object> values = new LinkedHashMap<>();
                for (int i = 1; i <= row.getMetaData().getColumnCount(); i++) {
                  values.put(row.getMetaData().getColumnName(i), row.getObject(i));
                }
                rows.computeIfAbsent(table, unused -> new ArrayList<>()).add(values);
              });
    }
    return new Dump(rows);
  }

  /** As docs/how-to/standby.md has it. */
  public static void restore(Dump dump) {
    fresh();
    dump.rows()
        .forEach(
            (table, rows) ->
                database
                    .sql(Sql.insert(table, String.join(", ", rows.get(0).keySet())))
                    .batch(rows, (sql, row) -> row.forEach(sql::bind)));
    execute("UPDATE daemon_state SET is_backup = TRUE");
  }

  /** Puts each event, all of which must be of payments, back as format 7 had it. */
  static void unpackEvents() {
    for (StoredEvent event : store.tables().events().after(0, 1_000).items()) {
      database
          .sql(
              "UPDATE events SET id = :id, subject = :subject, data = :data, head = NULL, packed = NULL WHERE sequence = :sequence")
          .bind("id", event.id())
          .bind("subject", event.parsedData().path("id").asText())
          .bind("data", event.data())
          .bind("sequence", event.sequence())
          .run();
    }
    // It has no record of the blocks that were replaced.
    execute("DELETE FROM former_blocks");
    execute("DELETE FROM event_heads");
    execute("UPDATE daemon_state SET unpacked_through = last_sequence");
  }

  public static Database database() {
    return database;
  }

  public static void execute(String sql) {
    database.execute(sql);
  }

  /**
   * A store of its own, on SQLite, whose statements fail if they start with the text that the
   * supplier gives just then.
   */
  public static Store failingAt(Supplier<String> start) {
    Connection real = Database.connect(memory());
    Connection failing = mock(Connection.class, delegatesTo(real));
    try {
      doAnswer(
              prepare -> {
                String sql = prepare.getArgument(0);
                PreparedStatement statement = real.prepareStatement(sql);
                return mock(
                    PreparedStatement.class,
                    call -> {
                      if (call.getMethod().getName().startsWith("execute")
                          && sql.startsWith(start.get())) {
                        throw new SQLException("the disk is full");
                      }
                      return delegatesTo(statement).answer(call);
                    });
              })
          .when(failing)
          .prepareStatement(anyString());
    } catch (SQLException e) {
      throw new AssertionError(e);
    }
    return new Store(
        withTables(new Database(failing, real::close)), Network.REGTEST, Maintenance.NONE);
  }

  private static DataSource memory() {
    SQLiteDataSource source = new SQLiteDataSource();
    source.setUrl("jdbc:sqlite::memory:");
    source.setEnforceForeignKeys(true);
    source.getConfig().setGetGeneratedKeys(false);
    return source;
  }

  private static Database withTables(Database empty) {
    // Flyway would open a connection of its own, and so another database.
    Schema.MIGRATIONS.forEach(name -> statementsOf(name).forEach(empty::execute));
    return empty;
  }

  static List<String> statementsOf(String migration) {
    try {
      return Splitter.on(";\n")
          .trimResults()
          .omitEmptyStrings()
          .splitToList(
              Resources.toString(
                  Resources.getResource(Store.class, "migrations/" + migration), UTF_8));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
