package dev.confirmd.store.tables;

import static java.util.stream.Collectors.joining;

import com.google.common.base.Splitter;
import com.google.common.collect.Range;
import com.google.common.collect.RangeSet;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.confirmd.bitcoin.Header;
import dev.confirmd.ledger.chain.Arrival;
import dev.confirmd.ledger.chain.BlockArchive;
import dev.confirmd.ledger.chain.Branch;
import dev.confirmd.ledger.chain.ChainBlock;
import dev.confirmd.ledger.chain.ChainChanges;
import dev.confirmd.ledger.chain.ChainView;
import dev.confirmd.ledger.chain.SideBlock;
import dev.confirmd.store.db.Columns;
import dev.confirmd.store.db.Database;
import dev.confirmd.store.db.Sql;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.BiFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.bitcoinj.base.Sha256Hash;

/**
 * The applied chain, the branches beside it, and the former blocks that have since been replaced.
 */
public final class Blocks implements BlockArchive {
  private static final String COLUMNS =
      "height, hash, header, work, received_at, arrival, trusted_before, set_back";
  private static final String INSERT = Sql.insert("blocks", COLUMNS);
  private static final String INSERT_SIDE = Sql.insert("side_blocks", COLUMNS + ", holds");
  static final String ARRIVED_AT = "CASE WHEN arrival <> 'fetched' THEN received_at END";

  /**
   * How many of the newest blocks {@link #setBack} updates. A payment's clock that started before
   * them has run so long that a few more hours change nothing.
   */
  private static final int RECENT = 4_032;

  private final Database database;

  public Blocks(Database database) {
    this.database = database;
  }

  @Override
  public Optional<ChainBlock> tip() {
    return database.sql("SELECT * FROM blocks ORDER BY height DESC LIMIT 1").find(Blocks::read);
  }

  @Override
  public ChainBlock root() {
    return database
        .sql("SELECT * FROM blocks ORDER BY height LIMIT 1")
        .find(Blocks::read)
        .orElseThrow();
  }

  @Override
  public Optional<ChainBlock> byHash(Sha256Hash hash) {
    return database
        .sql("SELECT * FROM blocks WHERE hash = :hash")
        .bind("hash", hash)
        .find(Blocks::read);
  }

  @Override
  public List<ChainBlock> range(int fromHeight, int toHeight) {
    return database
        .sql("SELECT * FROM blocks WHERE height BETWEEN :first AND :last ORDER BY height")
        .bind("first", fromHeight)
        .bind("last", toHeight)
        .list(Blocks::read);
  }

  @Override
  public List<SideBlock> sideBlocks() {
    return database
        .sql("SELECT * FROM side_blocks ORDER BY height")
        .list(
            row ->
                new SideBlock(
                    read(row),
                    Splitter.on(' ')
                        .omitEmptyStrings()
                        .splitToStream(row.getString("holds"))
                        .map(Sha256Hash::wrap)
                        .collect(Collectors.toUnmodifiableSet())));
  }

  public ChainView view() {
    return new ChainView(tip().orElseThrow(), Branch.among(sideBlocks()));
  }

  /**
   * Reads the blocks at these heights in one query, and returns a stand-in for {@link #range} that
   * needs no query for them. Each range must be closed below and open above.
   */
  public BiFunction<Integer, Integer, List<ChainBlock>> excerpt(RangeSet<Integer> heights) {
    NavigableMap<Integer, ChainBlock> blocks = new TreeMap<>();
    database
        .sql("SELECT * FROM blocks WHERE height >= :first AND height < :end")
        .batch(
            heights.asRanges(),
            Blocks::bindHeights,
            (range, row) -> blocks.put(row.getInt("height"), read(row)));
    return (first, last) ->
        heights.encloses(Range.closedOpen(first, last + 1))
            ? List.copyOf(blocks.subMap(first, last + 1).values())
            : range(first, last);
  }

  static void bindHeights(Sql sql, Range<Integer> heights) {
    sql.bind("first", heights.lowerEndpoint()).bind("end", heights.upperEndpoint());
  }

  public void save(ChainChanges changes) {
    replaceFrom(changes.applied());
    database
        .sql("DELETE FROM side_blocks WHERE hash = :hash")
        .batch(
            Stream.concat(
                    changes.removedSideBlocks().stream(),
                    changes.side().stream().map(side -> side.block().hash()))
                .toList(),
            (sql, hash) -> sql.bind("hash", hash));
    database
        .sql(INSERT_SIDE)
        .batch(
            changes.side(),
            (sql, side) ->
                bind(sql, side.block())
                    .bind(
                        "holds",
                        side.holds().stream().map(Sha256Hash::toString).collect(joining(" "))));
  }

  /**
   * Records on the recent blocks that the system clock has gone back by so much since they came.
   */
  public void setBack(Duration by) {
    for (String table : List.of("blocks", "side_blocks")) {
      database
          .sql(
              "UPDATE "
                  + table
                  + " SET set_back = CASE WHEN set_back + :by < :most THEN set_back + :by ELSE :most END WHERE height > :height")
          .bind("by", by)
          .bind("most", ChainBlock.MAX_SET_BACK)
          .bind("height", tip().orElseThrow().height() - RECENT)
          .run();
    }
  }

  /**
   * Replaces the chain from the first of these blocks up. The old blocks are kept for {@link
   * PastChain}.
   */
  public void replaceFrom(List<ChainBlock> blocks) {
    if (!blocks.isEmpty()) {
      int height = blocks.get(0).height();
      database
          .sql(
              "INSERT INTO former_blocks (height, last_sequence, hash, arrived_at) SELECT height, (SELECT last_sequence FROM daemon_state), hash, "
                  + ARRIVED_AT
                  + " FROM blocks WHERE height >= :height ON CONFLICT DO NOTHING")
          .bind("height", height)
          .run();
      database.sql("DELETE FROM blocks WHERE height >= :height").bind("height", height).run();
      insert(blocks);
    }
  }

  /** Adds blocks at heights that have none, such as those that lead up to the root. */
  public void insert(List<ChainBlock> blocks) {
    database.run(() -> database.sql(INSERT).batch(blocks, Blocks::bind));
  }

  @CanIgnoreReturnValue
  private static Sql bind(Sql sql, ChainBlock block) {
    return sql.bind("height", block.height())
        .bind("hash", block.hash())
        .bind("header", block.header().serialize())
        .bind("work", block.work().toString(16))
        .bind("received_at", block.receivedAt())
        .bind("arrival", block.arrival())
        .bind("trusted_before", block.trustedBefore())
        .bind("set_back", block.setBack());
  }

  private static ChainBlock read(ResultSet row) throws SQLException {
    return new ChainBlock(
            Header.read(ByteBuffer.wrap(row.getBytes("header"))),
            row.getInt("height"),
            new BigInteger(row.getString("work"), 16),
            Columns.time(row, "received_at"),
            Columns.constant(row, "arrival", Arrival.class),
            Columns.optionalTime(row, "trusted_before"),
            Duration.ofMillis(row.getLong("set_back")))
        .withRepairedArrival();
  }
}
