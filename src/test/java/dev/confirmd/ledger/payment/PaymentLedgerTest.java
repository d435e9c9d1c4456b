package dev.confirmd.ledger.payment;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Splitter;
import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.risk.Policy;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.Paper;
import java.time.Duration;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * The life of a payment, by the tables in docs/reference/events.md and the rule in
 * docs/concepts/risk.md.
 */
class PaymentLedgerTest {
  private static final Outpoint COIN = Coins.coin(1);
  private static final RawTx PAY = Coins.spend(COIN, Coins.to(Coins.TILL, 1000));
  private static final RawTx PARENT = Coins.spend(COIN, Coins.to(Coins.PAYER, 5000));
  private static final Map<String, RawTx> NAMED =
      Map.of(
          "pay", PAY,
          "bump", Coins.spend(COIN, Coins.to(Coins.TILL, 1000), Coins.to(Coins.PAYER, 1)),
          "more", Coins.spend(COIN, Coins.to(Coins.TILL, 1001)),
          "less", Coins.spend(COIN, Coins.to(Coins.TILL, 999)),
          "cancel", Coins.spend(COIN, Coins.to(Coins.PAYER, 1000)),
          "parent", PARENT,
          "child", Coins.spend(PARENT.output(0), Coins.to(Coins.TILL, 1000)),
          "change",
              Coins.spend(PAY.output(0), Coins.to(Coins.TILL, 400), Coins.to(Coins.PAYER, 500)));

  /**
   * A bare name is relayed. [name] is a block with it, +N is so many empty blocks, and -N[name]
   * replaces the last N blocks by a branch that starts with it. Blocks are a minute apart, so that
   * a payment is safe at four. Nd is so many days without a block.
   */
  @ParameterizedTest(name = "{0}")
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      in the mempool                           | pay                     | pay    | SEEN         | seen
      the same fact twice                      | pay pay [pay] pay       | pay    | CONFIRMING   | seen
      first seen in a block                    | [pay] +2                | pay    | CONFIRMING   | seen
      safe at four quick blocks                | [pay] +3                | pay    | SAFE         | seen safe
      not final at 99                          | [pay] +98               | pay    | SAFE         | seen safe
      final at 100                             | [pay] +99               | pay    | FINAL        | seen safe final
      a fee bump replaces it                   | pay bump                | pay    | REPLACED     | seen replaced
      so does more money                       | pay more                | pay    | REPLACED     | seen replaced
      less money is a double spend             | pay less                | pay    | DOUBLE_SPENT | seen double_spent
      and is a payment of its own              | pay less                | less   | SEEN         | seen
      cancelled in a block                     | pay [cancel]            | pay    | DOUBLE_SPENT | seen double_spent
      its parent is double spent               | child parent cancel     | child  | DOUBLE_SPENT | seen double_spent
      the mempool does not revive it           | pay cancel pay          | pay    | DOUBLE_SPENT | seen double_spent
      a block does                             | pay cancel [pay] +3     | pay    | SAFE         | seen double_spent safe
      the mempool never changes a mined one    | [pay] cancel            | pay    | CONFIRMING   | seen
      13 days unconfirmed                      | pay 13d                 | pay    | SEEN         | seen
      14 days unconfirmed                      | pay 14d                 | pay    | DROPPED      | seen dropped
      reorganised before it was safe           | [pay] -1[]              | pay    | SEEN         | seen reorged
      reorganised after it was safe            | [pay] +3 -4[]           | pay    | SEEN         | seen safe reorged revoked
      double spent after it was safe           | [pay] +3 -4[cancel]     | pay    | DOUBLE_SPENT | seen safe reorged revoked double_spent
      double spent after it was final          | [pay] +99 -100[cancel]  | pay    | DOUBLE_SPENT | seen safe final reorged revoked double_spent
      mined again, and safe in its new block   | [pay] +3 -4[pay]        | pay    | SAFE         | seen safe reorged
      a reorganisation above it                | [pay] +3 -2[]           | pay    | SAFE         | seen safe
      change is in no event                    | [pay] [change] +3       | change | SAFE         | ''
      """)
  void aPaymentEndsAs(String name, String facts, String asked, PaymentState state, String told) {
    LedgerDriver ledger = new LedgerDriver(Policy.defaults());
    for (String fact : Splitter.on(' ').split(facts)) {
      RawTx[] named =
          Stream.ofNullable(NAMED.get(fact.replaceAll("[^a-z]", ""))).toArray(RawTx[]::new);
      int count = Integer.parseInt("0" + fact.replaceAll("\\D", ""));
      switch (fact.replaceAll("\\d+d", "d ").substring(0, 1)) {
        case "[" -> ledger.mineAfter(1, named);
        case "+" -> IntStream.range(0, count).forEach(unused -> ledger.mineAfter(1));
        case "-" -> ledger.reorganise(count, named);
        case "d" -> ledger.pass(Duration.ofDays(count));
        default -> ledger.relay(named[0]);
      }
    }

    Outpoint id = NAMED.get(asked).output(0);
    assertThat(ledger.state(id)).isEqualTo(state);
    assertThat(ledger.told(id)).isEqualTo(told);
  }

  @ParameterizedTest(name = "{0}")
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      quick blocks               |  3 | 0.1 | 0.001  | 1 |   | 0.001
      the usual pace             | 10 | 0.1 | 0.001  | 1 |   | 0.001
      slow blocks                | 20 | 0.1 | 0.001  | 1 |   | 0.001
      a stronger attacker        | 10 | 0.3 | 0.001  | 1 |   | 0.001
      a lower threshold          | 10 | 0.1 | 0.0001 | 1 |   | 0.0001
      a least count              |  3 | 0.1 | 0.001  | 9 |   | 0.001
      a loss of 1 in 1,000 sats  | 10 | 0.1 | 0.1    | 1 | 1 | 0.001
      """)
  void itIsSafeAtTheFirstBlockAtWhichThePaperSaysSo(
      String name,
      int minutes,
      double q,
      double maxRisk,
      int least,
      Long maxLoss,
      double threshold) {
    Policy policy =
        Policy.defaults().withAttackerShare(q).withMaxRisk(maxRisk).withMinConfirmations(least);
    LedgerDriver ledger =
        new LedgerDriver(maxLoss == null ? policy : policy.withMaxLossSats(maxLoss));
    int needed =
        IntStream.range(least, 100)
            .filter(z -> Paper.risk(z, q, 60.0 * minutes * z) < threshold)
            .findFirst()
            .orElseThrow();

    ledger.mineAfter(minutes, PAY);
    for (int z = 1; z < needed; z++) {
      assertThat(ledger.state(PAY.output(0))).as("at %s", z).isEqualTo(PaymentState.CONFIRMING);
      ledger.mineAfter(minutes);
    }
    assertThat(ledger.state(PAY.output(0))).isEqualTo(PaymentState.SAFE);
  }
}
