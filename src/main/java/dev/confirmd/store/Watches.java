package dev.confirmd.store;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.ledger.watch.DerivedScripts;
import dev.confirmd.ledger.watch.PackedScripts;
import dev.confirmd.ledger.watch.Rescan;
import dev.confirmd.ledger.watch.Watch;
import dev.confirmd.ledger.watch.WatchIndex;
import dev.confirmd.wallet.descriptor.Descriptor;
import dev.confirmd.wallet.descriptor.Doubt;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The watches, oldest first, and the scripts derived for them. */
public final class Watches {
  private static final int SCRIPTS_PER_ROW = 10_000;
  private static final String SELECT =
      "SELECT w.*, d.next_unused, d.next_unpaid, d.wallet_gap, (SELECT MAX(height) FROM blocks) AS tip FROM watches w LEFT JOIN descriptors d USING (identity) ";

  /** As the index has it. */
  private static final String OF_WALLETS = "identity NOT LIKE 'addr(%'";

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
        database.list(
            SELECT + "WHERE ordinal > ? ORDER BY ordinal LIMIT ?",
            row -> Map.entry(row.getLong("ordinal"), read(row)),
            cursor,
            limit + 1),
        limit);
  }

  public Optional<StoredWatch> find(String id) {
    return database.find(SELECT + "WHERE w.id = ?", this::read, id);
  }

  /** A watch that keeps its id keeps its age, and any rescan. */
  public void put(Watch watch, boolean configured, String firstAddress) {
    database.execute(
        """
                INSERT INTO watches (ordinal, id, configured, descriptor, identity, first_address, policy,
          min_amount_sats, gap_limit, next_index, since_height, metadata, doubts, underpay_tolerance)
        VALUES ((SELECT COALESCE(MAX(ordinal), 0) + 1 FROM watches), ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)
        ON CONFLICT (id) DO UPDATE SET configured = excluded.configured, descriptor = excluded.descriptor,
          policy = excluded.policy, min_amount_sats = excluded.min_amount_sats, gap_limit = excluded.gap_limit,
          next_index = excluded.next_index, since_height = excluded.since_height, metadata = excluded.metadata,
          doubts = excluded.doubts,
          underpay_tolerance = excluded.underpay_tolerance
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
        watch.metadata(),
        DoubtColumn.write(watch.descriptor().doubts()),
        watch.underpayTolerance().toPlainString());
  }

  public void setDoubts(String id, Set<Doubt> doubts) {
    database.execute("UPDATE watches SET doubts = ? WHERE id = ?", DoubtColumn.write(doubts), id);
  }

  public void clearShadows() {
    database.execute("UPDATE watches SET shadowed_by = NULL WHERE shadowed_by IS NOT NULL");
  }

  public void setShadow(String id, @Nullable String olderId) {
    database.execute("UPDATE watches SET shadowed_by = ? WHERE id = ?", olderId, id);
  }

  public List<String> shadowedBy(String olderId) {
    return database.list(
        "SELECT id FROM watches WHERE shadowed_by = ?", row -> row.getString(1), olderId);
  }

  /** Stores the doubts about watches from before format 4, so that their invoices show them. */
  public void fillInDoubts() {
    database
        .list(SELECT + "WHERE " + OF_WALLETS + " AND doubts IS NULL", this::read)
        .forEach(stored -> setDoubts(stored.watch().id(), stored.watch().descriptor().doubts()));
  }

  /** The oldest whose wallets may not show their payments. */
  public List<StoredWatch> withWarnings(int limit) {
    return database.list(
        SELECT
            + "WHERE "
            + OF_WALLETS
            + " AND (doubts <> '' OR wallet_gap > 0 OR (next_unused - next_unpaid > ? AND next_unused - next_index > ?)) ORDER BY ordinal LIMIT ?",
        this::read,
        WatchIndex.WALLET_GAP,
        WatchIndex.WALLET_GAP,
        limit);
  }

  /**
   * The gap limit that each wallet needs, if that is above the usual one and the last that was
   * told.
   */
  public Map<String, Integer> gapsNotTold() {
    Map<String, Integer> gaps = new TreeMap<>();
    database.each(
        "SELECT w.id, next_index, gap_told, next_unused, next_unpaid, wallet_gap FROM watches w JOIN descriptors USING (identity) WHERE "
            + OF_WALLETS,
        row -> {
          if (walletGap(row) > row.getInt("gap_told")) {
            gaps.put(row.getString(1), walletGap(row));
          }
        });
    return gaps;
  }

  public void setGapTold(String id, int gapLimit) {
    database.execute("UPDATE watches SET gap_told = ? WHERE id = ?", gapLimit, id);
  }

  /** Its invoices keep its doubts, whatever watch takes its id. */
  public void delete(String id) {
    database.execute(
        "UPDATE invoices SET doubts = (SELECT doubts FROM watches WHERE id = ?) WHERE watch_id = ? AND doubts IS NULL",
        id,
        id);
    database.execute("DELETE FROM watches WHERE id = ?", id);
  }

  public void setCaughtUp(String watchId, boolean caughtUp) {
    database.execute("UPDATE watches SET caught_up = ? WHERE id = ?", caughtUp, watchId);
  }

  /** Null ends it. */
  public void setRescan(Rescan.Slot slot, @Nullable Rescan rescan) {
    String watchId = slot.watchId();
    if (slot.owed()) {
      database.execute(
          "UPDATE watches SET owed_next = ? WHERE id = ?",
          Database.values(rescan == null ? null : rescan.nextHeight(), watchId));
      return;
    }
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
    database.execute(
        "UPDATE watches SET rescan_from = ?, rescan_next = ?, rescan_asked_at = ?, rescan_notifies = ? WHERE id = ?",
        values);
  }

  /** How many of a descriptor's scripts are stored. */
  public int derivedCount(String identity) {
    return database
        .find("SELECT derived FROM descriptors WHERE identity = ?", row -> row.getInt(1), identity)
        .orElse(0);
  }

  /** All that is stored of a descriptor. */
  public Optional<DerivedScripts> derived(String identity) {
    return database.find(
        "SELECT * FROM descriptors WHERE identity = ?",
        row ->
            new DerivedScripts(
                identity,
                0,
                scripts(row.getLong("id"), row.getInt("derived")),
                row.getInt("next_unused"),
                row.getInt("next_unpaid"),
                row.getInt("skips_due"),
                row.getInt("wallet_gap")),
        identity);
  }

  private PackedScripts scripts(long descriptorId, int count) {
    int each =
        database
            .find(
                "SELECT script_bytes FROM derived_scripts WHERE descriptor_id = ? LIMIT 1",
                row -> row.getInt(1),
                descriptorId)
            .orElse(0);
    ByteBuffer all = ByteBuffer.allocate(count * each);
    database.each(
        "SELECT scripts FROM derived_scripts WHERE descriptor_id = ? ORDER BY first_index",
        row -> all.put(row.getBytes(1)),
        descriptorId);
    if (all.hasRemaining()) {
      throw new IllegalStateException("stored scripts are missing: restore a backup");
    }
    return new PackedScripts(all.array(), each);
  }

  public void save(List<DerivedScripts> changes) {
    database.run(() -> changes.forEach(this::save));
  }

  private void save(DerivedScripts change) {
    PackedScripts scripts = change.scripts();
    long id =
        database.number(
            """
            INSERT INTO descriptors (id, identity, derived, next_unused, next_unpaid, skips_due, wallet_gap)
            VALUES ((SELECT COALESCE(MAX(id), 0) + 1 FROM descriptors), ?, ?, ?, ?, ?, ?)
            ON CONFLICT (identity) DO UPDATE SET derived = excluded.derived,
              next_unused = excluded.next_unused, next_unpaid = excluded.next_unpaid,
              skips_due = excluded.skips_due, wallet_gap = excluded.wallet_gap
            RETURNING id
            """,
            change.identity(),
            change.from() + scripts.size(),
            change.nextUnused(),
            change.nextUnpaid(),
            change.skipsDue(),
            change.walletGap());
    for (int first = 0; first < scripts.size(); first += SCRIPTS_PER_ROW) {
      database.execute(
          "INSERT INTO derived_scripts (descriptor_id, first_index, script_bytes, scripts) VALUES (?, ?, ?, ?)",
          id,
          change.from() + first,
          scripts.each(),
          scripts.packed(first, Math.min(scripts.size(), first + SCRIPTS_PER_ROW)));
    }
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
            Database.optionalInt(row, "since_height"),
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
        row.getObject("owed_next") == null ? null : Rescan.owedFrom(row.getInt("owed_next")));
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
    // Before format 4, this is all that was kept of a plain xpub.
    return descriptor.toString().matches("pkh\\([xt]pub\\w+/0/\\*\\)")
        ? descriptor.doubting(Doubt.PLAIN_XPUB)
        : descriptor;
  }
}
