package dev.confirmd.store.tables;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.ledger.watch.Rescan;
import dev.confirmd.ledger.watch.StoredWatch;
import dev.confirmd.ledger.watch.Watch;
import dev.confirmd.ledger.watch.WatchChanges;
import dev.confirmd.ledger.watch.WatchIndex;
import dev.confirmd.store.db.Columns;
import dev.confirmd.store.db.Database;
import dev.confirmd.store.db.Page;
import dev.confirmd.store.db.Sql;
import dev.confirmd.wallet.descriptor.Descriptor;
import dev.confirmd.wallet.descriptor.Doubt;
import java.math.BigDecimal;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The watches, oldest first, and how far each has got. */
public final class Watches {
  private static final String SETTINGS =
      "configured, descriptor, policy, min_amount_sats, gap_limit, next_index, since_height, metadata, doubts, underpay_tolerance";
  private static final String UPSERT =
      Sql.insertNumbered("watches", "id, identity, first_address, " + SETTINGS)
          + " ON CONFLICT (id) DO UPDATE SET "
          + Sql.replacing(SETTINGS);
  private static final String SELECT =
      "SELECT w.*, d.next_unused, d.next_unpaid, d.wallet_gap, (SELECT MAX(height) FROM blocks) AS tip FROM watches w LEFT JOIN descriptors d USING (identity) ";

  /** The condition of a partial index, which a query must repeat exactly to use the index. */
  private static final String OF_WALLETS = "identity NOT LIKE 'addr(%'";

  private final Database database;
  private final Network network;
  private final Descriptors descriptors;

  public Watches(Database database, Network network) {
    this.database = database;
    this.network = network;
    this.descriptors = new Descriptors(database);
  }

  public List<StoredWatch> all() {
    return page(0, Integer.MAX_VALUE - 1).items();
  }

  /** From just after the cursor. */
  public Page<StoredWatch> page(long cursor, int limit) {
    return Page.of(
        database
            .sql(SELECT + "WHERE ordinal > :cursor ORDER BY ordinal LIMIT :limit")
            .bind("cursor", cursor)
            .bind("limit", limit + 1)
            .list(row -> Map.entry(row.getLong("ordinal"), read(row))),
        limit);
  }

  public Optional<StoredWatch> find(String id) {
    return database.sql(SELECT + "WHERE w.id = :id").bind("id", id).find(this::read);
  }

  /**
   * Adds or updates a watch. An update keeps the watch's place in the order, and any rescan in
   * progress.
   */
  public void put(Watch watch, boolean configured, String firstAddress) {
    database
        .sql(UPSERT)
        .bind("id", watch.id())
        .bind("identity", watch.descriptor().identity())
        .bind("first_address", firstAddress)
        .bind("configured", configured)
        .bind("descriptor", watch.descriptor().text())
        .bind("policy", watch.policy())
        .bind("min_amount_sats", watch.minAmountSats())
        .bind("gap_limit", watch.gapLimit())
        .bind("next_index", watch.nextIndex())
        .bind("since_height", watch.sinceHeight())
        .bind("metadata", watch.metadata())
        .bind("doubts", DoubtColumn.write(watch.descriptor().doubts()))
        .bind("underpay_tolerance", watch.underpayTolerance())
        .run();
  }

  private void set(String id, String column, @Nullable Object value) {
    database
        .sql("UPDATE watches SET " + column + " = :value WHERE id = :id")
        .bind("value", value)
        .bind("id", id)
        .run();
  }

  public void setDoubts(String id, Set<Doubt> doubts) {
    set(id, "doubts", DoubtColumn.write(doubts));
  }

  public void clearShadows() {
    database.execute("UPDATE watches SET shadowed_by = NULL WHERE shadowed_by IS NOT NULL");
  }

  /** Records which older watch has this watch's first address too, and so gets its payments. */
  public void setShadow(String id, @Nullable String olderId) {
    set(id, "shadowed_by", olderId);
  }

  public List<String> shadowedBy(String olderId) {
    return database
        .sql("SELECT id FROM watches WHERE shadowed_by = :id")
        .bind("id", olderId)
        .list(row -> row.getString(1));
  }

  /**
   * Stores the doubts about watches from before data format 4, so that their invoices show them.
   */
  public void fillInDoubts() {
    database
        .sql(SELECT + "WHERE " + OF_WALLETS + " AND doubts IS NULL")
        .list(this::read)
        .forEach(stored -> setDoubts(stored.watch().id(), stored.watch().descriptor().doubts()));
  }

  /** The oldest watches whose wallets may not show their payments. */
  public List<StoredWatch> withWarnings(int limit) {
    return database
        .sql(
            SELECT
                + "WHERE "
                + OF_WALLETS
                + " AND (doubts <> '' OR wallet_gap > 0 OR (next_unused - next_unpaid > :gap AND next_unused - next_index > :gap)) ORDER BY ordinal LIMIT :limit")
        .bind("gap", WatchIndex.WALLET_GAP)
        .bind("limit", limit)
        .list(this::read);
  }

  /** The gap limit that each watch's wallet needs, where that is above the last one reported. */
  public Map<String, Integer> unreportedGaps() {
    Map<String, Integer> gaps = new TreeMap<>();
    database
        .sql(
            "SELECT w.id, next_index, gap_told, next_unused, next_unpaid, wallet_gap FROM watches w JOIN descriptors USING (identity) WHERE "
                + OF_WALLETS)
        .each(
            row -> {
              if (walletGap(row) > row.getInt("gap_told")) {
                gaps.put(row.getString(1), walletGap(row));
              }
            });
    return gaps;
  }

  public void setReportedGap(String id, int gapLimit) {
    set(id, "gap_told", gapLimit);
  }

  /**
   * Deletes a watch. Its invoices get a copy of its doubts, since another watch may take its id.
   */
  public void delete(String id) {
    database
        .sql(
            "UPDATE invoices SET doubts = (SELECT doubts FROM watches WHERE id = :id) WHERE watch_id = :id AND doubts IS NULL")
        .bind("id", id)
        .run();
    database
        .sql(
            "UPDATE descriptors SET last_policy = (SELECT policy FROM watches WHERE id = :id) WHERE identity = (SELECT identity FROM watches WHERE id = :id)")
        .bind("id", id)
        .run();
    database.sql("DELETE FROM watches WHERE id = :id").bind("id", id).run();
  }

  public void save(WatchChanges changes) {
    descriptors.save(changes.derived());
    database
        .sql("UPDATE watches SET caught_up = :caught_up WHERE id = :id")
        .batch(
            changes.held().entrySet(),
            (sql, held) -> sql.bind("id", held.getKey()).bind("caught_up", !held.getValue()));
    database
        .sql("UPDATE watches SET owed_next = :next WHERE id = :id")
        .batch(
            changes.rereads().entrySet(),
            (sql, reread) ->
                sql.bind("id", reread.getKey())
                    .bind("next", reread.getValue().map(Rescan::nextHeight).orElse(null)));
    database
        .sql(
            "UPDATE watches SET rescan_from = :from, rescan_next = :next, rescan_asked_at = :asked_at, rescan_notifies = :notifies WHERE id = :id")
        .batch(
            changes.rescans().entrySet(),
            (sql, entry) -> {
              Optional<Rescan> rescan = entry.getValue();
              sql.bind("id", entry.getKey())
                  .bind("from", rescan.map(Rescan::fromHeight).orElse(null))
                  .bind("next", rescan.map(Rescan::nextHeight).orElse(null))
                  .bind("asked_at", rescan.map(Rescan::askedAtHeight).orElse(null))
                  .bind("notifies", rescan.map(Rescan::notifies).orElse(null));
            });
    if (changes.caughtUp() != null) {
      new DaemonState(database).setCaughtUp(changes.caughtUp());
    }
  }

  public Descriptors descriptors() {
    return descriptors;
  }

  private StoredWatch read(ResultSet row) throws SQLException {
    Watch watch =
        new Watch(
            row.getString("id"),
            descriptor(row),
            row.getString("policy"),
            row.getLong("min_amount_sats"),
            row.getInt("gap_limit"),
            row.getInt("next_index"),
            Columns.optionalInt(row, "since_height"),
            new BigDecimal(row.getString("underpay_tolerance")),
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
        row.getBoolean("caught_up"),
        walletGap(row),
        row.getString("shadowed_by"),
        row.getInt("tip"),
        rescan,
        row.getObject("owed_next") == null ? null : Rescan.rereadFrom(row.getInt("owed_next")));
  }

  private static int walletGap(ResultSet row) throws SQLException {
    int unpaidRun =
        row.getInt("next_unused") - Math.max(row.getInt("next_index"), row.getInt("next_unpaid"));
    return Math.max(
        row.getInt("wallet_gap"),
        unpaidRun > WatchIndex.WALLET_GAP ? unpaidRun + WatchIndex.WALLET_GAP - 1 : 0);
  }

  private Descriptor descriptor(ResultSet row) throws SQLException {
    Descriptor descriptor = Descriptor.parseStored(row.getString("descriptor"), network);
    String doubts = row.getString("doubts");
    if (doubts != null) {
      return descriptor.withDoubts(DoubtColumn.read(doubts));
    }
    // Data formats before 4 stored no doubts, and stored a plain xpub as a descriptor of this form.

    return descriptor.toString().matches("pkh\\([xt]pub\\w+/0/\\*\\)")
        ? descriptor.doubting(Doubt.PLAIN_XPUB)
        : descriptor;
  }
}
