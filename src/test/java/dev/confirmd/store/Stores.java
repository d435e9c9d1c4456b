package dev.confirmd.store;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.testing.PostgresServer;

/**
 * The real store, for tests that need thousands of them. {@code -Dstore=postgres} chooses that
 * engine.
 */
public final class Stores {
  private static Lease lease;

  private Stores() {}

  /** An empty regtest store. On PostgreSQL, it is the end of the one before. */
  public static synchronized Store fresh() {
    if (!PostgresServer.isChosen()) {
      return Store.inMemory();
    }
    if (lease == null) {
      PostgresServer server = PostgresServer.shared();
      lease = new Postgres(server.settings(server.create()), Network.REGTEST).lead().orElseThrow();
    }
    lease.database.execute("TRUNCATE " + String.join(", ", Schema.TABLES));
    return lease.store();
  }

  public static void discard(Store store) {
    if (!PostgresServer.isChosen()) {
      store.close();
    }
  }
}
