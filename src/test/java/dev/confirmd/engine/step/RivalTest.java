package dev.confirmd.engine.step;

import static dev.confirmd.testing.Coins.PAYER;
import static dev.confirmd.testing.Coins.TILL;
import static dev.confirmd.testing.Coins.coin;
import static dev.confirmd.testing.Coins.spend;
import static dev.confirmd.testing.Coins.to;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import dev.confirmd.bitcoin.Header;
import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.Paper;
import dev.confirmd.testing.Rig;
import dev.confirmd.testing.RigNode;
import dev.confirmd.testing.RigTest;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Branches beside the best chain, and the nodes that are on them. */
class RivalTest extends RigTest {
  private static final RawTx ELSEWHERE = spend(coin(1), to(PAYER, 250_000));

  /** Makes the first of the other node's own blocks unlike any of ours. */
  private static final RawTx OTHERS = spend(coin(77), to(PAYER, 1));

  /** The other node leaves our chain this many blocks back, and mines so many of its own. */
  private Header split(int depth, int blocks) {
    rig.other.copyChainOf(rig.node);
    rig.other.chain.rewind(rig.chain.height() - depth);
    IntStream.range(0, blocks)
        .forEach(i -> rig.other.chain.mine(rig.now, i == 0 ? List.of(OTHERS) : List.of()));
    return rig.other.chain.tip();
  }

  private void connectOther() {
    rig.other.connect();
    rig.deliverAll();
  }

  @ParameterizedTest
  @CsvSource({"race, false", "race, true", "premining, true"})
  void aBranchThatItHasJustOvertakenSetsTheRisk(String model, boolean restarts) {
    configure("policies: {default: {model: " + model + "}}");
    rig.mineQuickly(4, ELSEWHERE);
    Header beaten = rig.chain.tip();

    rig.reorganise(4, 0, PAY);
    if (restarts) {
      rig.restart();
    }

    JsonNode payment = rig.payment(ID);
    assertThat(payment.path("state").asText()).isEqualTo("confirming");
    assertThat(payment.path("risk").asDouble()).isCloseTo(Paper.risk(1, 0.1, 60), within(1e-12));
    assertThat(payment.path("rival"))
        .hasToString(
            "{\"hash\":\""
                + beaten
                + "\",\"height\":6,\"blocks_behind\":1,\"elapsed_seconds\":60.0}");
    assertThat(payment.at("/forecast/median_seconds").asInt()).isGreaterThan(1800);
    for (int behind = 2; behind < 6; behind++) {
      rig.mineAfter(1);
      double risk = Paper.risk(behind, 0.1, 60.0 * behind);
      assertThat(rig.state(ID)).isEqualTo(risk < 0.001 ? "safe" : "confirming");
    }
  }

  @Test
  void aBranchThatHoldsThePaymentIsARivalOnlyBelowThatBlock() {
    rig.mineQuickly(2);
    Header lastWithout = rig.chain.tip();
    rig.mineQuickly(2, PAY);

    rig.reorganise(4, 0, PAY);
    rig.restart();

    assertThat(rig.payment(ID).at("/rival/hash").asText()).isEqualTo(lastWithout.toString());
    assertThat(rig.payment(ID).at("/rival/blocks_behind").asInt()).isEqualTo(3);
    assertThat(rig.state(ID)).isEqualTo("confirming");
  }

  @Test
  void aBranchThatHoldsItInItsFirstBlockIsNoRivalEvenAfterARestart() {
    rig.mineQuickly(2, PAY);
    rig.reorganise(2, 0, PAY);
    rig.restart();

    rig.mineAfter(1);

    assertThat(rig.state(ID)).isEqualTo("safe");
    assertThat(rig.payment(ID).get("rival").isNull()).isTrue();
  }

  @Test
  void aPeerOnAnotherBranchIsReportedAndItsBranchOutlivesIt() {
    rig.mineQuickly(3, PAY);
    split(3, 3);
    connectOther();
    assertThat(rig.payment(ID).path("risk").asDouble()).isEqualTo(1);
    assertThat(rig.problems()).contains("The peers disagree", Rig.OTHER_PEER);

    rig.restart();
    rig.mineQuickly(2);

    assertThat(rig.story(ID)).containsExactly("seen");
    assertThat(rig.payment(ID).at("/rival/blocks_behind").asInt()).isEqualTo(2);
  }

  @Test
  void aBranchWithMoreWorkWhoseBlocksNeverCameIsRememberedAndFollowedOnceTheyDo() {
    rig.mineQuickly(3, PAY);
    Header heavier = split(3, 6);
    rig.passInRealTime(Duration.ofSeconds(1));
    rig.other.connect();
    while (rig.isInSync()) {
      rig.deliverOne();
      rig.step();
    }

    rig.restart();
    rig.mineAfter(1);
    assertThat(rig.story(ID)).containsExactly("seen");
    assertThat(rig.problems()).contains("a branch with more work, up to height 8");
    assertThat(rig.payment(ID).path("forecast").isNull()).isTrue();
    connectOther();

    assertThat(rig.engine.status().tip().header()).isEqualTo(heavier);
  }

  @Test
  void aBranchThatLeavesAboveItsBlockIsNoRival() {
    rig.mineQuickly(3, PAY);
    split(2, 2);
    connectOther();

    rig.mineAfter(1);

    assertThat(rig.state(ID)).isEqualTo("safe");
  }

  @Test
  void aSafePaymentStaysSafeButTheOperatorIsTold() {
    rig.mineQuickly(4, PAY);
    split(4, 3);

    connectOther();
    rig.restart();

    assertThat(rig.story(ID)).containsExactly("seen", "safe");
    assertThat(rig.problems()).contains("A rival branch is 1 block behind", "lacks 1 safe payment");
    rig.mineQuickly(5);
    assertThat(rig.problems()).isEmpty();
  }

  @Test
  void aLaggingPeerIsReportedAndItsMempoolIsLeftAlone() {
    configure("risk: {final_depth: 4}");
    rig.other.copyChainOf(rig.node);
    rig.mineQuickly(4, PAY);
    rig.other.chain.accept(spend(coin(1), to(TILL, 250_000), to(PAYER, 1)));

    connectOther();
    rig.engine.shop().watches().rescan("kiosk", 1, false);
    rig.deliverAll();
    rig.idle(Duration.ofSeconds(31));

    assertThat(rig.payments()).containsOnlyKeys(ID.toString());
    assertThat(rig.problems()).contains(Rig.OTHER_PEER);
  }

  @Test
  void aRescanForAnotherWatchSettlesTheRivalOfAFinalPayment() {
    configure("risk: {final_depth: 4}");
    rig.mineQuickly(4, PAY);
    RawTx rival = spend(coin(1), to(TILL, 250_000), to(PAYER, 1));
    rig.relay(rival);

    rig.engine.shop().watches().rescan("kiosk", 1, false);
    rig.deliverAll();

    assertThat(rig.state(rival.output(0))).isEqualTo("replaced");
    assertThat(rig.story(ID)).containsExactly("seen", "safe", "final");
  }

  @Test
  void aBranchThatIsHeardOfInACatchUpOutlastsARestartInIt() {
    rig.crash();
    rig.mineQuickly(3);
    rig.mineQuickly(6, PAY);
    split(6, 4);
    rig.start();
    rig.connect();
    rig.other.connect();
    for (RigNode node : List.of(rig.node, rig.node, rig.other, rig.other, rig.other)) {
      rig.deliverOne(node);
      rig.passInRealTime(Duration.ofSeconds(1));
      rig.step();
    }
    assertThat(rig.payments()).isEmpty();

    rig.restart();

    assertThat(rig.payment(ID).at("/rival/blocks_behind").asInt()).isEqualTo(2);
  }

  @ParameterizedTest
  @CsvSource({"true, confirming", "false, safe"})
  void aStartWaitsAMomentForTheSlowerPeer(boolean answers, String state) {
    rig.crash();
    rig.mineQuickly(6, PAY);
    split(6, 6);
    rig.start();
    rig.other.forget();
    rig.connect();
    rig.deliverAll();
    assertThat(rig.isInSync()).isFalse();

    if (answers) {
      connectOther();
    }
    rig.idle(Duration.ofSeconds(3));

    assertThat(rig.state(ID)).isEqualTo(state);
  }

  @Test
  void aRivalHoldsBackFinalAndIsToldOfForAPaymentThatIsFinalAlready() {
    configure("risk: {final_depth: 5}");
    RawTx later = Coins.payment(2, 1_000);
    rig.mineAfter(1, PAY);
    rig.mineQuickly(4, later);
    split(5, 5);
    connectOther();

    rig.mineAfter(1);

    assertThat(List.of(rig.state(ID), rig.state(later.output(0)))).containsExactly("final", "safe");
    assertThat(rig.problems()).contains("lacks 2 safe payments");
  }
}
