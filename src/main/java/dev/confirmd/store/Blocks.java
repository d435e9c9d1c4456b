package dev.confirmd.store;

import static java.util.stream.Collectors.joining;

import com.google.common.base.Splitter;
import dev.confirmd.bitcoin.Header;
import dev.confirmd.ledger.chain.Arrival;
import dev.confirmd.ledger.chain.BlockArchive;
import dev.confirmd.ledger.chain.Branch;
import dev.confirmd.ledger.chain.ChainBlock;
import dev.confirmd.ledger.chain.ChainChanges;
import dev.confirmd.ledger.chain.ChainView;
import dev.confirmd.ledger.chain.SideBlock;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.bitcoinj.base.Sha256Hash;
import org.jspecify.annotations.Nullable;

/** The applied chain, and the branches beside it. */
public final class Blocks implements BlockArchive {
  private static final String COLUMNS =
      "height, hash, header, work, received_at, arrival, trusted_before, set_back";

  /** An older block starts no clock that hours would matter to. */
  private static final int RECENT = 4_032;

  private final Database database;

  Blocks(Database database) {
    this.database = database;
  }

  @Override
  public Optional<ChainBlock> tip() {
    return database.find("SELECT * FROM blocks ORDER BY height DESC LIMIT 1", Blocks::read);
  }

  @Override
  public ChainBlock root() {
    return database
        .find("SELECT * FROM blocks ORDER BY height LIMIT 1", Blocks::read)
        .orElseThrow();
  }

  @Override
  public Optional<ChainBlock> byHash(Sha256Hash hash) {
    return database.find("SELECT * FROM blocks WHERE hash = ?", Blocks::read, hash.toString());
  }

  @Override
  public List<ChainBlock> range(int fromHeight, int toHeight) {
    return database.list(
        "SELECT * FROM blocks WHERE height BETWEEN ? AND ? ORDER BY height",
        Blocks::read,
        fromHeight,
        toHeight);
  }

  @Override
  public List<SideBlock> sideBlocks() {
    return database.list(
        "SELECT * FROM side_blocks ORDER BY height",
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

  void save(ChainChanges changes) {
    replaceFrom(changes.applied());
    database.batch(
        "DELETE FROM side_blocks WHERE hash = ?",
        Stream.concat(
                changes.goneFromSide().stream(),
                changes.side().stream().map(side -> side.block().hash()))
            .toList(),
        hash -> Database.values(hash.toString()));
    database.batch(
        "INSERT INTO side_blocks (" + COLUMNS + ", holds) VALUES (" + Database.marks(9) + ")",
        changes.side(),
        side ->
            Stream.concat(
                    Arrays.stream(values(side.block())),
                    Stream.of(
                        side.holds().stream().map(Sha256Hash::toString).collect(joining(" "))))
                .toArray());
  }

  void setBack(Duration by) {
    long most = ChainBlock.MAX_SET_BACK.toMillis();
    for (String table : List.of("blocks", "side_blocks")) {
      database.execute(
          "UPDATE "
              + table
              + " SET set_back = CASE WHEN set_back + ? < ? THEN set_back + ? ELSE ? END WHERE height > ?",
          by.toMillis(),
          most,
          by.toMillis(),
          most,
          tip().orElseThrow().height() - RECENT);
    }
  }

  void replaceFrom(List<ChainBlock> blocks) {
    if (!blocks.isEmpty()) {
      new BlockLists(database).keepFrom(blocks.get(0).height());
      database.execute("DELETE FROM blocks WHERE height >= ?", blocks.get(0).height());
      insert(blocks);
    }
  }

  /** Takes blocks at heights that have none, such as those that lead up to the root. */
  public void insert(List<ChainBlock> blocks) {
    database.run(
        () ->
            database.batch(
                "INSERT INTO blocks (" + COLUMNS + ") VALUES (" + Database.marks(8) + ")",
                blocks,
                Blocks::values));
  }

  private static @Nullable Object[] values(ChainBlock block) {
    return Database.values(
        block.height(),
        block.hash().toString(),
        block.header().serialize(),
        block.work().toString(16),
        block.receivedAt().toEpochMilli(),
        block.arrival().name().toLowerCase(Locale.ROOT),
        Database.millis(block.trustedBefore()),
        block.setBack().toMillis());
  }

  private static ChainBlock read(ResultSet row) throws SQLException {
    return new ChainBlock(
            Header.read(ByteBuffer.wrap(row.getBytes("header"))),
            row.getInt("height"),
            new BigInteger(row.getString("work"), 16),
            Database.time(row, "received_at"),
            Arrival.valueOf(row.getString("arrival").toUpperCase(Locale.ROOT)),
            Database.optionalTime(row, "trusted_before"),
            Duration.ofMillis(row.getLong("set_back")))
        .withPossibleTimes();
  }
}
