package dev.confirmd.store.db;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.text.BadInput;
import java.util.List;
import java.util.Optional;
import javax.sql.DataSource;
import org.flywaydb.core.Flyway;

/** The migrations, which are the same for both engines. */
public final class Schema {
  public static final List<String> MIGRATIONS =
      List.of(
          "V1__schema.sql",
          "V2__restores_rivals_and_change.sql",
          "V3__bad_news_first.sql",
          "V4__doubts.sql",
          "V5__attacker_hash_rate.sql",
          "V6__checkout_and_prices.sql",
          "V7__shop_plugins.sql",
          "V8__packed_events.sql",
          "V9__own_money_and_dust.sql");

  public static final int VERSION = MIGRATIONS.size();
  public static final String HISTORY = "flyway_schema_history";

  /** The tables, each listed after the tables that it refers to. */
  public static final List<String> TABLES =
      List.of(
          "daemon_state",
          "blocks",
          "side_blocks",
          "policies",
          "watches",
          "descriptors",
          "derived_scripts",
          "addresses",
          "invoices",
          "transactions",
          "payments",
          "deferred_dust",
          "events",
          "deliveries",
          "plugin_hooks",
          "event_heads",
          "former_blocks",
          "removed_events");

  private Schema() {}

  public static void migrate(DataSource source) {
    Flyway.configure()
        .dataSource(source)
        .locations("classpath:dev/confirmd/store/migrations")
        .failOnMissingLocations(true)
        .load()
        .migrate();
  }

  /** The data format version of a database, which must have the {@link #HISTORY} table. */
  public static long versionOf(Database database) {
    return database.number("SELECT COALESCE(MAX(CAST(version AS INTEGER)), 0) FROM " + HISTORY);
  }

  /**
   * Refuses, without writing to it, a database of a newer version or of another network.
   *
   * @param database a database that has the {@link #HISTORY} table
   * @param name what error messages call the database
   * @return whether a daemon has used it
   */
  @CanIgnoreReturnValue
  public static boolean requireUsable(Database database, Object name, Network network) {
    long version = versionOf(database);
    if (version > VERSION) {
      throw new BadInput(
          "%s is in format %s, from a newer confirmd; this one reads up to format %s: upgrade confirmd"
              .formatted(name, version, VERSION));
    }
    Optional<String> own =
        version == 0
            ? Optional.empty()
            : database.sql("SELECT network FROM daemon_state").find(row -> row.getString(1));
    if (own.isPresent() && !own.get().equals(network.id())) {
      throw new BadInput(
          "%s holds %s data, but the network is %s: give each network its own data folder or database"
              .formatted(name, own.get(), network.id()));
    }
    return own.isPresent();
  }
}
