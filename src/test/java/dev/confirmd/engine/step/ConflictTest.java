package dev.confirmd.engine.step;

import static dev.confirmd.testing.Coins.KIOSK;
import static dev.confirmd.testing.Coins.PAYER;
import static dev.confirmd.testing.Coins.TILL;
import static dev.confirmd.testing.Coins.coin;
import static dev.confirmd.testing.Coins.spend;
import static dev.confirmd.testing.Coins.to;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.confirmd.bitcoin.Tx;
import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.RigTest;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class ConflictTest extends RigTest {
  private static final RawTx BUMP = spend(coin(1), to(TILL, 250_000), to(PAYER, 2));
  private static final RawTx SECOND_BUMP = spend(coin(1), to(TILL, 250_000), to(PAYER, 1));
  private static final RawTx CANCEL = spend(coin(1), to(PAYER, 250_000));

  /** The original pays the till 1,000 and 2,000. For each: the output that replaces it, or -1. */
  static Stream<Arguments> replacements() {
    return Stream.of(
        Arguments.of("the same", List.of(to(TILL, 1000), to(TILL, 2000)), 0, 1),
        Arguments.of("reordered", List.of(to(PAYER, 5), to(TILL, 2000), to(TILL, 1000)), 2, 1),
        Arguments.of("more", List.of(to(TILL, 9000), to(TILL, 1500)), 1, 0),
        Arguments.of("a satoshi less", List.of(to(TILL, 999), to(TILL, 2000)), -1, 1),
        Arguments.of("less on the larger", List.of(to(TILL, 1000), to(TILL, 1999)), 0, -1),
        Arguments.of("folded into one", List.of(to(TILL, 3000)), -1, 0),
        Arguments.of("to another watch", List.of(to(KIOSK, 1000), to(KIOSK, 2000)), -1, -1),
        Arguments.of("to the payer", List.of(to(PAYER, 3000)), -1, -1));
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("replacements")
  void outputsAreMatchedOneToOne(String name, List<Tx.Output> outputs, int first, int second) {
    RawTx original = spend(coin(1), to(TILL, 1000), to(TILL, 2000));
    RawTx winner = RawTx.of(List.of(coin(2), coin(1)), outputs);
    rig.relay(original, winner);

    for (int vout = 0; vout < 2; vout++) {
      int successor = vout == 0 ? first : second;
      JsonNode payment = rig.payment(original.output(vout));
      assertThat(rig.story(original.output(vout)))
          .as(name)
          .containsExactly("seen", successor < 0 ? "double_spent" : "replaced");
      assertThat(payment.path("replaced_by").textValue())
          .isEqualTo(successor < 0 ? null : winner.output(successor).toString());
      assertThat(payment.path("conflict_txid").textValue())
          .isEqualTo(successor < 0 ? winner.txid().toString() : null);
    }
  }

  @Test
  void twoTransactionsFoldedIntoOneOutputAreNotBothReplaced() {
    RawTx other = Coins.payment(2, 250_000);
    rig.relay(PAY, other, RawTx.of(List.of(coin(1), coin(2)), List.of(to(TILL, 250_000))));

    assertThat(List.of(rig.state(ID), rig.state(other.output(0))))
        .containsExactlyInAnyOrder("replaced", "double_spent");
  }

  @Test
  void aFeeBumpedTwiceLeavesOneLivePaymentAndTheChainHasTheLastWord() {
    rig.relay(PAY, BUMP);
    rig.restart();
    rig.relay(SECOND_BUMP);
    assertThat(rig.payment(ID).path("replaced_by").asText()).isEqualTo(BUMP.output(0).toString());
    assertThat(rig.payment(BUMP.output(0)).path("replaced_by").asText())
        .isEqualTo(SECOND_BUMP.output(0).toString());
    assertThat(rig.state(SECOND_BUMP.output(0))).isEqualTo("seen");

    rig.mineQuickly(4, PAY);

    assertThat(rig.story(ID)).containsExactly("seen", "replaced", "safe");
    assertThat(rig.payment(ID).path("replaced_by").isNull()).isTrue();
    assertThat(rig.payment(SECOND_BUMP.output(0)).path("replaced_by").asText())
        .isEqualTo(ID.toString());
  }

  @Test
  void aLostPaymentRevivesInABlockEvenAfterItsWatchIsGone() {
    rig.relay(PAY, CANCEL);
    restartWith("watches: []");
    rig.mineAfter(1, PAY);

    assertThat(rig.state(ID)).isEqualTo("confirming");
  }

  @Test
  void aReplacedTransactionFromALaggingNodeChangesNothing() {
    rig.relay(PAY, BUMP, PAY);

    assertThat(rig.story(ID)).containsExactly("seen", "replaced");
    assertThat(rig.story(BUMP.output(0))).containsExactly("seen");
  }

  @Test
  void aMempoolConflictNeverChangesAConfirmedPayment() {
    rig.mineAfter(1, PAY);
    rig.relay(CANCEL, BUMP);

    assertThat(rig.state(ID)).isEqualTo("confirming");
    assertThat(rig.payments()).hasSize(1);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aReplacedGrandparentDoubleSpendsIt(boolean inABlock) {
    RawTx parent = spend(CANCEL.output(0), to(PAYER, 200_000));
    RawTx child = spend(parent.output(0), to(TILL, 100_000));
    rig.relay(CANCEL, parent, child);
    rig.restart();

    if (inABlock) {
      rig.mineAfter(1, PAY);
    } else {
      rig.relay(PAY);
    }

    assertThat(rig.story(child.output(0))).containsExactly("seen", "double_spent");
    assertThat(rig.payment(child.output(0)).path("conflict_txid").asText())
        .isEqualTo(PAY.txid().toString());
  }

  @Test
  void aParentThatAReorganisationReturnsToTheMempoolIsFollowedAgain() {
    RawTx child = spend(CANCEL.output(0), to(TILL, 100_000));
    rig.mineAfter(1, CANCEL);
    rig.relay(child);
    rig.chain.accept(CANCEL);
    rig.reorganise(1, 0);
    rig.relay(PAY);

    assertThat(rig.story(child.output(0))).containsExactly("seen", "double_spent");
  }

  @Test
  void aParentThatWasDroppedStillSharesItsConflicts() {
    RawTx child = spend(ID, to(KIOSK, 100_000));
    rig.relay(PAY);
    rig.pass(Duration.ofDays(14));
    rig.poll();
    rig.relay(child, CANCEL);

    assertThat(rig.story(child.output(0))).containsExactly("seen", "double_spent");
  }

  @Test
  void aParentThatConfirmsIsNoConflict() {
    RawTx child = spend(CANCEL.output(0), to(TILL, 100_000));
    rig.relay(CANCEL, child);
    rig.mineAfter(1, CANCEL);

    assertThat(rig.story(child.output(0))).containsExactly("seen");
  }

  @Test
  void aPaymentIsDroppedAfterFourteenDaysAndRevivedByABlock() {
    rig.relay(PAY);
    rig.pass(Duration.ofDays(14).minusSeconds(1));
    rig.poll();
    assertThat(rig.state(ID)).isEqualTo("seen");
    rig.pass(Duration.ofSeconds(1));
    rig.poll();
    assertThat(rig.story(ID)).containsExactly("seen", "dropped");

    rig.mineAfter(1, PAY);

    assertThat(rig.state(ID)).isEqualTo("confirming");
  }

  @Test
  void aPaymentMinedDuringALongStopIsNotDropped() {
    rig.relay(PAY);
    rig.crash();
    rig.mineAfter(1, PAY);
    rig.pass(Duration.ofDays(20));
    rig.restart();

    assertThat(rig.story(ID)).containsExactly("seen");
    assertThat(rig.state(ID)).isEqualTo("confirming");
  }
}
