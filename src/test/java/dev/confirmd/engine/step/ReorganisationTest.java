package dev.confirmd.engine.step;

import static org.assertj.core.api.Assertions.assertThat;

import dev.confirmd.bitcoin.Header;
import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.ledger.event.EventType;
import dev.confirmd.ledger.event.StoredEvent;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.RigTest;
import dev.confirmd.testing.Told;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.bitcoinj.base.Sha256Hash;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class ReorganisationTest extends RigTest {
  private static final RawTx ELSEWHERE = Coins.spend(Coins.coin(1), Coins.to(Coins.PAYER, 250_000));

  /** The circumstances in which a safe payment's four blocks are replaced. */
  enum When {
    RUNNING,
    STOPPED,
    FINAL,
    FINAL_AND_STOPPED
  }

  private List<String> storyAfterSafe(When when, int offset, RawTx... inNewBranch) {
    configure(when.name().contains("FINAL") ? "risk: {final_depth: 4}" : "");
    rig.mineQuickly(4, PAY);
    assertThat(rig.state(ID)).isEqualTo(when.name().contains("FINAL") ? "final" : "safe");
    rig.events.clear();
    if (when.name().contains("STOPPED")) {
      rig.crash();
    }
    rig.reorganise(4, offset, inNewBranch);
    if (when.name().contains("STOPPED")) {
      rig.restart();
    }
    assertThat(rig.payments()).hasSize(1);
    return rig.story(ID);
  }

  @ParameterizedTest
  @EnumSource
  void anEmptyBranchRevokesIt(When when) {
    assertThat(storyAfterSafe(when, 0)).containsExactly("reorged", "revoked");
    assertThat(rig.state(ID)).isEqualTo("seen");
    assertThat(rig.payment(ID).path("confirmations").asInt()).isZero();
    assertThat(rig.payment(ID).path("safe_at").isNull()).isTrue();
  }

  @ParameterizedTest
  @EnumSource
  void aBranchThatSpendsItsInputElsewhereDoubleSpendsIt(When when) {
    assertThat(storyAfterSafe(when, 2, ELSEWHERE))
        .containsExactly("reorged", "revoked", "double_spent");
    assertThat(rig.payment(ID).path("conflict_txid").asText())
        .isEqualTo(ELSEWHERE.txid().toString());
  }

  @ParameterizedTest
  @EnumSource
  void aBranchThatHoldsItDeepEnoughLeavesItSafe(When when) {
    assertThat(storyAfterSafe(when, 1, PAY)).containsExactly("reorged");
    assertThat(rig.payment(ID).path("confirmations").asInt()).isEqualTo(4);
    assertThat(rig.state(ID)).isIn("safe", "final");
  }

  @ParameterizedTest
  @EnumSource
  void aBranchThatHoldsItTooShallowRevokesItUntilItIsSafeAgain(When when) {
    assertThat(storyAfterSafe(when, 4, PAY)).containsExactly("reorged", "revoked");
    rig.mineQuickly(3);
    assertThat(rig.story(ID)).startsWith("reorged", "revoked", "safe");
  }

  @Test
  void aForkDeeperThanMemoryAndLongerThanAHeadersMessageIsAppliedWhole() {
    rig.crash();
    rig.mineQuickly(2300, PAY);
    rig.restart();
    rig.events.clear();

    rig.crash();
    rig.reorganise(2300, 2200, PAY);
    rig.restart();

    assertThat(rig.story(ID)).containsExactly("reorged");
    assertThat(rig.payment(ID).path("confirmations").asInt()).isEqualTo(101);
  }

  @Test
  void aCrashHalfWayThroughLeavesTheOldChainAndTellsNothing() {
    rig.mineQuickly(4, PAY);
    Sha256Hash oldTip = rig.chain.tip().hash();
    rig.chain.rewind(rig.chain.height() - 4);
    rig.announce(
        IntStream.range(0, 5)
            .mapToObj(i -> rig.chain.mine(rig.now, i == 1 ? List.of(PAY) : List.of()))
            .toList());
    rig.deliverOne(); // The headers.
    rig.deliverOne(); // The first block, which lacks the payment.
    rig.passInRealTime(Duration.ofSeconds(1));
    rig.step();

    assertThat(rig.isInSync()).isFalse();
    assertThat(rig.engine.status().reorganisations()).isEqualTo(1);
    assertThat(rig.store.tables().blocks().tip().orElseThrow().hash()).isEqualTo(oldTip);
    rig.restart();
    assertThat(rig.story(ID)).containsExactly("seen", "safe", "reorged");
  }

  @Test
  void aReorganisationAboveItsBlockDoesNotTouchIt() {
    rig.mineQuickly(5, PAY);
    rig.reorganise(4, 0);

    assertThat(rig.story(ID)).containsExactly("seen", "safe");
  }

  @Test
  void aTieIsDecidedByTheNode() {
    rig.mineAfter(1, PAY);
    rig.chain.rewind(rig.chain.height() - 1);
    rig.mineAfter(1);

    assertThat(rig.isInSync()).isTrue();
    assertThat(rig.story(ID)).containsExactly("seen", "reorged");
  }

  @Test
  void aStaleCoinbaseIsDropped() {
    RawTx coinbase = Coins.spend(Outpoint.NOTHING, Coins.to(Coins.TILL, 312_500_000));
    rig.mineAfter(1, coinbase);
    rig.reorganise(1, 0);

    assertThat(rig.story(coinbase.output(0))).containsExactly("seen", "reorged", "dropped");
  }

  @Test
  void aParentFromTheSameBlockThatIsSpentElsewhereDoubleSpendsIt() {
    RawTx child = Coins.spend(ELSEWHERE.output(0), Coins.to(Coins.TILL, 1000));
    rig.mineQuickly(4, ELSEWHERE, child);
    rig.reorganise(4, 0, Coins.spend(Coins.coin(1), Coins.to(Coins.PAYER, 1)));

    assertThat(rig.story(child.output(0)))
        .containsExactly("seen", "safe", "reorged", "revoked", "double_spent");
  }

  @Test
  void aSafePaymentIsRevokedBeforeItsReplacementIsSafe() {
    RawTx bumped =
        Coins.spend(Coins.coin(1), Coins.to(Coins.TILL, 250_000), Coins.to(Coins.PAYER, 1));
    rig.mineQuickly(4, PAY);
    rig.reorganise(4, 0, bumped);
    rig.mineQuickly(3); // The branch that it replaced is a rival until then.

    assertThat(rig.events)
        .extracting(Told::type)
        .containsSubsequence("payment.safe", "payment.revoked", "payment.replaced", "payment.safe");
  }

  @Test
  void goodNewsIsMarkedWithWhatTookItBack() {
    rig.mineQuickly(4, PAY);
    rig.reorganise(4, 0);
    rig.mineQuickly(5, PAY);

    List<StoredEvent> stored = rig.store.tables().events().after(0, 100).items();
    Function<EventType, String> idOf =
        type ->
            stored.stream().filter(event -> event.type() == type).findFirst().orElseThrow().id();
    assertThat(stored)
        .filteredOn(event -> event.type() == EventType.PAYMENT_SAFE)
        .extracting(StoredEvent::supersededBy)
        .containsExactly(idOf.apply(EventType.PAYMENT_REVOKED), null);
    String reorged = idOf.apply(EventType.PAYMENT_REORGED);
    assertThat(stored)
        .filteredOn(event -> event.type() == EventType.PAYMENT_CLEARED)
        .extracting(StoredEvent::supersededBy)
        .startsWith(reorged, reorged, null, null);
  }

  @Test
  void aChainThatReturnsToTheSameBlockGivesASecondSafeWithItsOwnId() {
    List<Header> first = new ArrayList<>(List.of(rig.mineAfter(1, PAY)));
    IntStream.range(0, 3).forEach(unused -> first.add(rig.mineAfter(1)));
    rig.reorganise(4, 0);
    rig.chain.rewind(rig.chain.height() - 5);
    first.forEach(header -> rig.chain.append(header, null));
    rig.mineQuickly(5);

    assertThat(rig.story(ID)).containsExactly("seen", "safe", "reorged", "revoked", "safe");
    assertThat(rig.events).extracting(event -> event.path("id").asText()).doesNotHaveDuplicates();
  }
}
