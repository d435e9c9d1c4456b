package dev.confirmd.store;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.Script;
import dev.confirmd.watch.Derived;
import dev.confirmd.watch.Descriptor;
import dev.confirmd.watch.Rescan;
import dev.confirmd.watch.Watch;
import java.io.ByteArrayOutputStream;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The watches, oldest first, and the scripts derived for them. */
public final class Watches {
  private static final String SELECT =
      "SELECT w.*, d.next_unused FROM watches w LEFT JOIN descriptors d USING (identity) ";

  private final Database database;
  private final Network network;

  Watches(Database database, Network network) {
    this.database = database;
    this.network = network;
  }

  public List<StoredWatch> all() {
    return page(0, Integer.MAX_VALUE - 1).items();
  }

  /** From just after the cursor. */
  public Page<StoredWatch> page(long cursor, int limit) {
    return Page.of(
        database.call(
            sql ->
                sql.select(SELECT + "WHERE ordinal > ? ORDER BY ordinal LIMIT ?", cursor, limit + 1)
                    .map((row, unused) -> Map.entry(row.getLong("ordinal"), read(row)))
                    .list()),
        limit);
  }

  public Optional<StoredWatch> find(String id) {
    return database.call(
        sql -> sql.select(SELECT + "WHERE w.id = ?", id).map((row, unused) -> read(row)).findOne());
  }

  /** A watch that keeps its id keeps its age, and any rescan. */
  public void put(Watch watch, boolean configured, String firstAddress) {
    database.run(
        sql ->
            sql.execute(
                """
        INSERT INTO watches (ordinal, id, configured, descriptor, identity, first_address, policy,
          min_amount_sats, gap_limit, next_index, since_height, metadata)
        VALUES ((SELECT COALESCE(MAX(ordinal), 0) + 1 FROM watches), ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)
        ON CONFLICT (id) DO UPDATE SET configured = excluded.configured, descriptor = excluded.descriptor,
          policy = excluded.policy, min_amount_sats = excluded.min_amount_sats, gap_limit = excluded.gap_limit,
          next_index = excluded.next_index, since_height = excluded.since_height, metadata = excluded.metadata
        """,
                watch.id(),
                configured,
                watch.descriptor().text(),
                watch.descriptor().identity(),
                firstAddress,
                watch.policy(),
                watch.minAmountSats(),
                watch.gapLimit(),
                watch.nextIndex(),
                watch.sinceHeight(),
                watch.metadata()));
  }

  public void delete(String id) {
    database.run(sql -> sql.execute("DELETE FROM watches WHERE id = ?", id));
  }

  /** Null ends it. */
  public void setRescan(String watchId, @Nullable Rescan rescan) {
    Object[] values =
        rescan == null
            ? new Object[] {null, null, null, null, watchId}
            : new Object[] {
              rescan.fromHeight(),
              rescan.nextHeight(),
              rescan.askedAtHeight(),
              rescan.notifies(),
              watchId
            };
    database.run(
        sql ->
            sql.execute(
                "UPDATE watches SET rescan_from = ?, rescan_next = ?, rescan_asked_at = ?, rescan_notifies = ? WHERE id = ?",
                values));
  }

  /** How many of a descriptor's scripts are stored. */
  public int derivedCount(String identity) {
    return database.call(
        sql ->
            sql.select("SELECT derived FROM descriptors WHERE identity = ?", identity)
                .mapTo(int.class)
                .findOne()
                .orElse(0));
  }

  /** All that is stored of a descriptor. */
  public Optional<Derived> derived(String identity) {
    return database.call(
        sql -> {
          List<Script> scripts = new ArrayList<>();
          sql.select(
                  "SELECT script_bytes, scripts FROM derived_scripts JOIN descriptors d ON d.id = descriptor_id WHERE identity = ? ORDER BY first_index",
                  identity)
              .map((row, unused) -> unpack(row.getBytes("scripts"), row.getInt("script_bytes")))
              .forEach(scripts::addAll);
          return sql.select("SELECT * FROM descriptors WHERE identity = ?", identity)
              .map(
                  (row, unused) ->
                      new Derived(
                          identity,
                          0,
                          scripts,
                          row.getInt("next_unused"),
                          row.getInt("next_unpaid")))
              .findOne();
        });
  }

  public void save(List<Derived> changes) {
    changes.forEach(
        change ->
            database.run(
                sql -> {
                  long id =
                      sql.select(
                              """
          INSERT INTO descriptors (id, identity, derived, next_unused, next_unpaid)
          VALUES ((SELECT COALESCE(MAX(id), 0) + 1 FROM descriptors), ?, ?, ?, ?)
          ON CONFLICT (identity) DO UPDATE SET derived = excluded.derived,
            next_unused = excluded.next_unused, next_unpaid = excluded.next_unpaid
          RETURNING id
          """,
                              change.identity(),
                              change.from() + change.scripts().size(),
                              change.nextUnused(),
                              change.nextUnpaid())
                          .mapTo(long.class)
                          .one();
                  if (!change.scripts().isEmpty()) {
                    ByteArrayOutputStream packed = new ByteArrayOutputStream();
                    change.scripts().forEach(script -> packed.writeBytes(script.serialize()));
                    sql.execute(
                        "INSERT INTO derived_scripts (descriptor_id, first_index, script_bytes, scripts) VALUES (?, ?, ?, ?)",
                        id,
                        change.from(),
                        packed.size() / change.scripts().size(),
                        packed.toByteArray());
                  }
                }));
  }

  private static List<Script> unpack(byte[] packed, int each) {
    return IntStream.range(0, packed.length / each)
        .mapToObj(i -> Script.of(Arrays.copyOfRange(packed, i * each, (i + 1) * each)))
        .toList();
  }

  private StoredWatch read(ResultSet row) throws SQLException {
    Watch watch =
        new Watch(
            row.getString("id"),
            Descriptor.parse(row.getString("descriptor"), network),
            row.getString("policy"),
            row.getLong("min_amount_sats"),
            row.getInt("gap_limit"),
            row.getInt("next_index"),
            row.getObject("since_height") == null ? null : row.getInt("since_height"),
            row.getString("metadata"));
    Rescan rescan =
        row.getObject("rescan_from") == null
            ? null
            : new Rescan(
                row.getInt("rescan_from"),
                row.getInt("rescan_next"),
                row.getInt("rescan_asked_at"),
                row.getBoolean("rescan_notifies"));
    return new StoredWatch(
        watch,
        row.getBoolean("configured"),
        row.getString("first_address"),
        Math.max(watch.nextIndex(), row.getInt("next_unused")),
        rescan);
  }
}
