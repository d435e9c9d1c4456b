package dev.confirmd.store.tables;

import dev.confirmd.bitcoin.Script;
import dev.confirmd.ledger.payment.Creation;
import dev.confirmd.ledger.watch.DepositAddress;
import dev.confirmd.store.db.Columns;
import dev.confirmd.store.db.Database;
import dev.confirmd.store.db.Page;
import dev.confirmd.store.db.PageQuery;
import dev.confirmd.store.db.Sql;
import dev.confirmd.wallet.descriptor.Descriptor;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The deposit addresses. */
public final class Addresses {
  private static final String WITH_POLICY =
      """
      (SELECT a.*, COALESCE(asked_policy, (
        SELECT COALESCE((SELECT policy FROM watches w WHERE w.identity = d.identity ORDER BY ordinal LIMIT 1), last_policy)
        FROM descriptors d WHERE d.id = a.descriptor_id)) AS policy
      FROM addresses a) AS addresses
      """;

  private static final String COLUMNS =
      "id, watch_id, descriptor_id, script_index, script, address, asked_policy, metadata, created_at, created_miners_time, created_height";

  private static final String INSERT =
      Sql.insertNumbered("addresses", COLUMNS)
          .replace(":descriptor_id", "(SELECT id FROM descriptors WHERE identity = :identity)");

  private final Database database;

  public Addresses(Database database) {
    this.database = database;
  }

  public Optional<DepositAddress> find(String id) {
    return Optional.ofNullable(find(Set.of(id)).get(id));
  }

  public Map<String, DepositAddress> find(Set<String> ids) {
    return findBy("id", ids);
  }

  public Map<Script, DepositAddress> at(Set<Script> scripts) {
    return findBy("script", scripts);
  }

  private <K> Map<K, DepositAddress> findBy(String column, Set<K> values) {
    return database
        .sql("SELECT * FROM " + WITH_POLICY + " WHERE " + column + " = :value")
        .findEach("value", values, Addresses::read);
  }

  public Optional<DepositAddress> newest() {
    return page(null, null, Long.MAX_VALUE, 1).items().stream().findFirst();
  }

  /** Newest first, from just before the cursor. A null filter matches all. */
  public Page<DepositAddress> page(
      @Nullable String watchId, @Nullable Script script, long cursor, int limit) {
    return new PageQuery(WITH_POLICY)
        .where("script", script)
        .where("watch_id", watchId)
        .newestFirst(database, cursor, limit, Addresses::read);
  }

  /** Gives the script of each address whose descriptor no watch has any more. */
  public void forEachUnwatched(Consumer<Script> action) {
    for (long descriptorId :
        database
            .sql(
                "SELECT id FROM descriptors d WHERE NOT EXISTS (SELECT 1 FROM watches w WHERE w.identity = d.identity)")
            .list(row -> row.getLong(1))) {
      database
          .sql("SELECT script FROM addresses WHERE descriptor_id = :id")
          .bind("id", descriptorId)
          .each(row -> action.accept(Script.fromHex(row.getString(1))));
    }
  }

  /** Gives each address's script, and whether it has a payment, oldest first. */
  public void forEachInOrder(BiConsumer<Script, Boolean> action) {
    database
        .sql(
            "SELECT script, EXISTS (SELECT 1 FROM payments WHERE address_id = a.id) FROM addresses a ORDER BY ordinal")
        .each(row -> action.accept(Script.fromHex(row.getString(1)), row.getBoolean(2)));
  }

  /** Stores new addresses, each with its descriptor, which must be stored already. */
  public void insert(Map<DepositAddress, Descriptor> addresses) {
    if (!addresses.isEmpty()) {
      database
          .sql(INSERT)
          .batch(addresses.entrySet(), (sql, each) -> bind(sql, each.getKey(), each.getValue()));
      database
          .sql("UPDATE daemon_state SET addresses = addresses + :count")
          .bind("count", addresses.size())
          .run();
    }
  }

  private static void bind(Sql sql, DepositAddress address, Descriptor descriptor) {
    DepositAddress.Request request = address.request();
    sql.bind("id", request.id())
        .bind("watch_id", request.watchId())
        .bind("identity", descriptor.identity())
        .bind("script_index", address.index())
        .bind("script", address.script())
        .bind("address", address.address())
        .bind("asked_policy", request.policy())
        .bind("metadata", request.metadata())
        .bind("created_at", address.created().at())
        .bind("created_miners_time", address.created().minersTime())
        .bind("created_height", address.created().height());
  }

  /** Gives a new creation time to the addresses that were made after a time. */
  public void redate(Instant after, Instant createdAt) {
    database
        .sql(
            "UPDATE addresses SET created_at = :created_at, created_miners_time = :created_at WHERE created_at > :after")
        .bind("created_at", createdAt)
        .bind("after", after)
        .run();
  }

  private static DepositAddress read(ResultSet row) throws SQLException {
    return new DepositAddress(
        new DepositAddress.Request(
            row.getString("id"),
            row.getString("watch_id"),
            row.getString("asked_policy"),
            row.getString("metadata")),
        row.getString("address"),
        Script.fromHex(row.getString("script")),
        row.getInt("script_index"),
        row.getString("policy"),
        new Creation(
            Columns.time(row, "created_at"),
            Columns.time(row, "created_miners_time"),
            row.getInt("created_height")));
  }
}
