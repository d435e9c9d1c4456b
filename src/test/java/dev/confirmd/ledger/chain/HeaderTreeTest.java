package dev.confirmd.ledger.chain;

import static dev.confirmd.testing.MemoryTree.minute;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Splitter;
import dev.confirmd.bitcoin.Header;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.regtest.NodeChain;
import dev.confirmd.testing.MemoryTree;
import java.util.HashMap;
import java.util.Map;
import org.bitcoinj.base.Sha256Hash;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Forks. Each header is named by its path from the genesis block, so that "ab" is a child of "a". A
 * rival is written as its last block and how many blocks it is behind.
 */
class HeaderTreeTest {
  private final HeaderTree tree = MemoryTree.create();
  private final Map<Sha256Hash, String> names = new HashMap<>();

  private Header header(String name) {
    if (name.isEmpty()) {
      return Network.REGTEST.genesis();
    }
    Header header =
        NodeChain.solve(
            header(name.substring(0, name.length() - 1)).hash(),
            Sha256Hash.of(name.getBytes(UTF_8)),
            minute(10 * name.length()));
    names.put(header.hash(), name);
    return header;
  }

  @ParameterizedTest(name = "{0}")
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      one chain has no rival                        | a aa aaa               | aaa  | 1 | ''
      the same header twice changes nothing         | a aa a aa              | aa   | 1 | ''
      a header without its parent is left out       | a aaa                  | a    | 1 | ''
      of two with equal work the first stays        | a aa ab                | aa   | 2 | ab:0
      more work wins, and the old branch is a rival | a aa ab abb            | abb  | 2 | aa:1
      the old branch can win again                  | a aa ab abb aaa aaaa   | aaaa | 2 | abb:1
      a fork above a payment is no rival to it      | a aa ab abb            | abb  | 1 | ''
      every branch counts, the strongest first      | a aa aaa aaaa b ab abb | aaaa | 2 | abb:1 b:3
      """)
  void follows(String name, String arriving, String tip, int paidAt, String rivals)
      throws BadHeader {
    for (String each : Splitter.on(' ').split(arriving)) {
      var unused = tree.add(header(each), minute(60), Arrival.FETCHED);
      MemoryTree.applyAll(tree);
    }

    ChainView view = tree.view();
    assertThat(names.get(view.tip().hash())).isEqualTo(tip);
    assertThat(
            view.rivalsOf(Sha256Hash.ZERO_HASH, paidAt).stream()
                .map(rival -> names.get(rival.hash()) + ":" + view.blocksBehind(rival))
                .collect(joining(" ")))
        .isEqualTo(rivals);
  }
}
