package dev.confirmd.store;

import dev.confirmd.bitcoin.Header;
import dev.confirmd.chain.Arrival;
import dev.confirmd.chain.BlockArchive;
import dev.confirmd.chain.ChainBlock;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import org.bitcoinj.base.Sha256Hash;

/** The applied chain. */
public final class Blocks implements BlockArchive {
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

  void replaceFrom(List<ChainBlock> blocks) {
    if (!blocks.isEmpty()) {
      database.execute("DELETE FROM blocks WHERE height >= ?", blocks.get(0).height());
      insert(blocks);
    }
  }

  /** Takes blocks at heights that have none, such as those that lead up to the root. */
  public void insert(List<ChainBlock> blocks) {
    database.run(
        () ->
            database.batch(
                "INSERT INTO blocks (height, hash, header, work, received_at, arrival, trusted_before) VALUES (?, ?, ?, ?, ?, ?, ?)",
                blocks,
                block ->
                    Database.values(
                        block.height(),
                        block.hash().toString(),
                        block.header().serialize(),
                        block.work().toString(16),
                        block.receivedAt().toEpochMilli(),
                        block.arrival().name().toLowerCase(Locale.ROOT),
                        Database.millis(block.trustedBefore()))));
  }

  private static ChainBlock read(ResultSet row) throws SQLException {
    return new ChainBlock(
        Header.read(ByteBuffer.wrap(row.getBytes("header"))),
        row.getInt("height"),
        new BigInteger(row.getString("work"), 16),
        Database.time(row, "received_at"),
        Arrival.valueOf(row.getString("arrival").toUpperCase(Locale.ROOT)),
        Database.optionalTime(row, "trusted_before"));
  }
}
