package dev.confirmd.ledger.payment;

import static dev.confirmd.testing.MemoryTree.minute;
import static org.assertj.core.api.Assertions.assertThat;

import dev.confirmd.bitcoin.Header;
import dev.confirmd.bitcoin.regtest.NodeChain;
import dev.confirmd.ledger.chain.Arrival;
import dev.confirmd.ledger.chain.ChainBlock;
import java.math.BigInteger;
import java.time.Duration;
import org.bitcoinj.base.Sha256Hash;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * What pays an invoice of 1,000 sats that takes 990, made at minute 0 and at height 5, by
 * docs/concepts/invoices.md.
 */
class InvoiceTermsTest {
  private static final InvoiceTerms TERMS =
      new InvoiceTerms(
          new PaymentTerms(
              "", null, "default", "{}", null, "order", 1000, PaymentTerms.Origin.LIVE),
          990,
          990,
          new Creation(minute(0), minute(0), 5),
          minute(60),
          minute(120),
          false);

  @ParameterizedTest(name = "{0}")
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      a fee bump of the very amount      | 1000 | 1000 | false
      a fee bump of a part               |  400 |  400 | false
      a part that is raised              |  400 |  700 | true
      a part that is lowered             |  400 |  300 | false
      a little added to what was enough  | 1000 | 1100 | false
      a little added to what would do    |  990 |  995 | false
      the whole amount added             | 1500 | 2500 | true
      another sum changed to the amount  | 1500 | 1000 | true
      """)
  void aReplacementOfOlderMoney(String name, long oldSats, long sats, boolean pays) {
    assertThat(TERMS.isPaidByReplacing(oldSats, sats)).isEqualTo(pays);
  }

  @ParameterizedTest(name = "{0}")
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      heard of before the invoice                  | 5 |   -5 | -5 | TRUSTED |  -15 | true
      announced after it                           | 6 |    5 |  5 | TRUSTED |   -5 | false
      fetched, and stamped two hours before        | 6 | -120 |  5 | FETCHED |      | false
      fetched, and stamped longer before           | 6 | -121 |  5 | FETCHED |      | true
      announced by a node that is catching up      | 6 | -121 |  5 | DOUBTED | -600 | true
      stamped early, after one that we saw arrive  | 6 | -121 |  5 | DOUBTED |   -5 | false
      """)
  void aBlock(
      String name,
      int height,
      int stamp,
      int received,
      Arrival arrival,
      Integer trustedBefore,
      boolean isOlder) {
    Header header = NodeChain.solve(Sha256Hash.ZERO_HASH, Sha256Hash.ZERO_HASH, minute(stamp));
    ChainBlock block =
        new ChainBlock(
            header,
            height,
            BigInteger.ONE,
            minute(received),
            arrival,
            trustedBefore == null ? null : minute(trustedBefore),
            Duration.ZERO);

    assertThat(TERMS.created().isNewerThan(block)).isEqualTo(isOlder);
  }
}
