package dev.confirmd.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Splitter;
import dev.confirmd.bitcoin.Network;
import java.io.IOException;
import java.io.InputStream;
import org.sqlite.SQLiteDataSource;

/** The real store on an SQLite database in memory, for tests that need thousands of them. */
public final class MemoryStore {
  private MemoryStore() {}

  public static Store open() {
    SQLiteDataSource source = new SQLiteDataSource();
    source.setUrl("jdbc:sqlite::memory:");
    source.setEnforceForeignKeys(true);
    Database database = new Database(source);
    try (InputStream schema = Store.class.getResourceAsStream("migrations/V1__schema.sql")) {
      Splitter.on(";\n")
          .trimResults()
          .omitEmptyStrings()
          .split(new String(schema.readAllBytes(), UTF_8))
          .forEach(database::execute);
    } catch (IOException e) {
      throw new AssertionError(e);
    }
    return new Store(database, database, Network.REGTEST);
  }
}
