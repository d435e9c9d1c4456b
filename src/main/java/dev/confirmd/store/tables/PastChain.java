package dev.confirmd.store.tables;

import com.google.common.collect.ArrayListMultimap;
import com.google.common.collect.ListMultimap;
import com.google.common.collect.Range;
import com.google.common.collect.RangeSet;
import com.google.common.collect.TreeRangeSet;
import dev.confirmd.ledger.event.ListedBlock;
import dev.confirmd.store.db.Columns;
import dev.confirmd.store.db.Database;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/**
 * The chain as it was when each event was written. It keeps what it has read, so an instance serves
 * one commit or one query.
 */
public final class PastChain {
  /**
   * A block as it was listed for a while.
   *
   * @param lastSequence the sequence of the last event that saw it so
   */
  private record Version(long lastSequence, String json) {}

  private static final Comparator<Version> OLDEST_FIRST =
      Comparator.comparingLong(Version::lastSequence);

  private final Database database;
  private final ListMultimap<Integer, Version> byHeight = ArrayListMultimap.create();
  private final RangeSet<Integer> read = TreeRangeSet.create();
  private final RangeSet<Integer> expected = TreeRangeSet.create();

  public PastChain(Database database) {
    this.database = database;
  }

  /** Has the next query for any blocks read these too. */
  public void expect(int firstHeight, int count) {
    expected.add(Range.closedOpen(firstHeight, firstHeight + count));
  }

  /**
   * The JSON list of consecutive blocks, as it was for the event with this sequence. The result is
   * empty if one of them is not on record.
   */
  public Optional<String> listAsOf(long sequence, int firstHeight, int count) {
    if (!read.encloses(Range.closedOpen(firstHeight, firstHeight + count))) {
      expect(firstHeight, count);
      readExpected();
    }
    List<String> blocks = new ArrayList<>();
    for (int height = firstHeight; height < firstHeight + count; height++) {
      byHeight.get(height).stream()
          .filter(version -> version.lastSequence() >= sequence)
          .min(OLDEST_FIRST)
          .ifPresent(version -> blocks.add(version.json()));
    }
    return blocks.size() < count ? Optional.empty() : Optional.of(ListedBlock.listOf(blocks));
  }

  private void readExpected() {
    expected.removeAll(read);
    database
        .sql(
            "SELECT height, hash, arrived_at, last_sequence FROM former_blocks WHERE height >= :first AND height < :end UNION ALL SELECT height, hash, "
                + Blocks.ARRIVED_AT
                + ", 9000000000000000000 FROM blocks WHERE height >= :first AND height < :end")
        .batch(
            expected.asRanges(),
            Blocks::bindHeights,
            (heights, row) -> {
              ListedBlock block =
                  new ListedBlock(
                      row.getInt("height"),
                      row.getString("hash"),
                      Columns.optionalTime(row, "arrived_at"));
              byHeight.put(block.height(), new Version(row.getLong("last_sequence"), block.json()));
            });
    read.addAll(expected);
  }
}
