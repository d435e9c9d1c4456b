package dev.confirmd.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.confirmd.bitcoin.Network;
import java.io.IOException;
import java.io.InputStream;
import java.sql.SQLException;
import java.sql.Statement;
import org.sqlite.SQLiteDataSource;

/** The real store on an SQLite database in memory, for tests that need thousands of them. */
public final class MemoryStore {
  private MemoryStore() {}

  public static Store open() {
    SQLiteDataSource source = new SQLiteDataSource();
    source.setUrl("jdbc:sqlite::memory:");
    source.setEnforceForeignKeys(true);
    Database database = new Database(source);
    database.run(
        sql -> {
          try (InputStream schema = Store.class.getResourceAsStream("migrations/V1__schema.sql");
              Statement statement = sql.getConnection().createStatement()) {
            statement.executeUpdate(new String(schema.readAllBytes(), UTF_8));
          } catch (IOException | SQLException e) {
            throw new AssertionError(e);
          }
        });
    return new Store(database, database, Network.REGTEST);
  }
}
