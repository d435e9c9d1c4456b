package dev.confirmd.ledger.chain;

import static dev.confirmd.testing.MemoryTree.minute;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Splitter;
import dev.confirmd.bitcoin.regtest.NodeChain;
import dev.confirmd.testing.MemoryTree;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.bitcoinj.base.Sha256Hash;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Where the clock starts, by the rules in docs/concepts/risk.md. A block is written STAMP@ARRIVAL
 * in minutes, with ~ in place of @ if it was fetched. The starred block is the one asked about.
 */
class ClockStartTest {
  @ParameterizedTest(name = "{0}")
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      a punctual block starts it at its stamp            | 0@0 *10@11              |  10 | false
      a block stamped ahead starts it at its arrival     | 0@0 *40@10              |  10 | false
      five minutes late is still punctual                | 0@0 *10@15              |  10 | false
      later than that, the block before stands in        | 0@0 *10@16              |   0 | true
      the block after a late one is doubted too          | 0@0 10@16 *30@30        |   0 | true
      the one after that is trusted again                | 0@0 10@16 30@30 *40@40  |  40 | false
      the second of a burst is doubted                   | 0@0 10@10 *10.05@10.05  |   0 | true
      and so is the first                                | 0@0 *10@10 10.05@10.05  |   0 | true
      six seconds apart is no burst                      | 0@0 *10@10 10.1@10.1    |  10 | false
      a late block casts doubt on one stamped after it   | 0@0 *50@50 20@60        |   0 | true
      a fetched block goes by the last trusted one       | 0@0 10@10 *60~70        |  10 | true
      or by its stamp less two hours, if that is later   | 0@0 10@10 *300~310      | 180 | true
      with no trusted block, by its stamp less two hours | 0~200 *150~200          |  30 | true
      """)
  void startsAt(String name, String blocks, double expectedMinute, boolean estimated)
      throws BadHeader {
    HeaderTree tree = MemoryTree.create();
    Sha256Hash asked = null;
    for (String block : Splitter.on(' ').split(blocks)) {
      List<Instant> times =
          Splitter.onPattern("[*@~]")
              .omitEmptyStrings()
              .splitToStream(block)
              .map(text -> minute(Double.parseDouble(text)))
              .toList();
      // The median of the stamps before it must be earlier, so the first ones are old.
      while (tree.tip().height() < 11) {
        add(tree, minute(tree.tip().height() - 1000), minute(-900), Arrival.FETCHED);
      }
      add(
          tree,
          times.get(0),
          times.get(1),
          block.contains("~") ? Arrival.FETCHED : Arrival.TRUSTED);
      asked = block.startsWith("*") ? tree.tip().hash() : asked;
    }

    assertThat(ClockStart.of(tree.find(asked).orElseThrow(), Duration.ofHours(2)))
        .isEqualTo(new ClockStart(minute(expectedMinute), estimated));
  }

  private static void add(HeaderTree tree, Instant stamp, Instant at, Arrival how)
      throws BadHeader {
    assertThat(tree.add(NodeChain.solve(tree.tip().hash(), Sha256Hash.ZERO_HASH, stamp), at, how))
        .isPresent();
    MemoryTree.applyAll(tree);
  }

  @ParameterizedTest(name = "a clock set back by {0} min adds {1}")
  @CsvSource({"20, 20", "180, 180", "1440, 180"})
  void aClockThatGoesBackShortensNoTime(long back, long added) throws BadHeader {
    HeaderTree tree = MemoryTree.create();
    add(tree, minute(0), minute(0), Arrival.TRUSTED);
    tree.setBack(Duration.ofMinutes(back));

    assertThat(ClockStart.of(tree.tip(), Duration.ofHours(2)))
        .isEqualTo(new ClockStart(minute((double) -added), true));
  }
}
