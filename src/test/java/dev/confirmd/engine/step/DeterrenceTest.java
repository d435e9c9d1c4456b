package dev.confirmd.engine.step;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.store.Stores;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.Configs;
import dev.confirmd.testing.RigTest;
import dev.confirmd.testing.Told;
import dev.confirmd.wallet.descriptor.Address;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * At 30%, 3.125 bitcoin a block and a margin of 5, the limits at 1 to 6 confirmations are 0.166,
 * 0.497, 1.06, 1.87, 3.04 and 4.66 bitcoin.
 */
class DeterrenceTest extends RigTest {
  private static final long ORDER = 5_000_000;

  private int coins;

  /** The till and the kiosk deter, and the stall does not. */
  private static String settings(String risk, String policy) {
    return "risk: {block_reward_sats: 312500000, %s}\npolicies: {default: {max_risk: 90%%, %s}, plain: {max_risk: 90%%}}\n"
            .formatted(risk, policy)
        + Configs.WATCHES.replace("id: stall", "id: stall, policy: plain");
  }

  @BeforeEach
  void deter() {
    configure(settings("", "deter_share: 30%"));
  }

  private RawTx pay(Address address, long sats) {
    return Coins.spend(Coins.coin(++coins), Coins.to(address, sats));
  }

  private RawTx[] orders(int count) {
    return Stream.generate(() -> pay(Coins.TILL, ORDER)).limit(count).toArray(RawTx[]::new);
  }

  private long released() {
    return rig.payments().values().stream()
        .filter(payment -> payment.path("state").asText().matches("safe|final"))
        .count();
  }

  private String cause(RawTx tx) {
    return rig.payment(tx.output(0)).path("waiting_for").asText();
  }

  private List<JsonNode> told(String type) {
    return rig.events.stream()
        .filter(event -> Told.type(event).equals(type))
        .map(event -> event.path("data"))
        .toList();
  }

  @ParameterizedTest
  @CsvSource({"100, false", "100, true", "1, false", "1, true"})
  void aBurstGoesInWavesThoughTheDaemonRestartsOrPaymentsTurnFinal(
      int finalDepth, boolean restarts) {
    configure(settings("final_depth: " + finalDepth, "deter_share: 30%"));
    RawTx[] orders = orders(60);
    List<Long> waves = new ArrayList<>();
    for (int block = 0; block < 5; block++) {
      rig.mineAfter(10, block == 0 ? orders : new RawTx[0]);
      if (restarts) {
        rig.restart();
      }
      waves.add(released());
    }

    assertThat(waves).containsExactly(3L, 9L, 21L, 37L, 60L);
    assertThat(told("payment.safe")).hasSize(60);
  }

  @Test
  void eventsSayWhyAPaymentWaitsAndForecastItsWave() {
    rig.mineAfter(10, orders(60));

    // The medians of the gamma distributions for one to four more blocks.
    assertThat(
            told("payment.confirmed").stream()
                .filter(data -> data.path("waiting_for").asText().equals("deterrence"))
                .collect(
                    Collectors.groupingBy(
                        data -> data.at("/forecast/median_seconds").asInt(),
                        Collectors.counting())))
        .isEqualTo(Map.of(416, 6L, 1007, 12L, 1604, 16L, 2203, 23L));
    assertThat(told("payment.confirmed"))
        .filteredOn(data -> data.path("waiting_for").isNull())
        .hasSize(3);
    assertThat(told("payment.cleared"))
        .isNotEmpty()
        .allMatch(
            data ->
                rig.state(Outpoint.parse(data.path("id").asText()).orElseThrow()).equals("safe"));
  }

  @Test
  void anUnconfirmedPaymentIsForecastByItsOwnAmount() {
    RawTx large = pay(Coins.TILL, 100_000_000);
    rig.relay(large);

    assertThat(cause(large)).isEqualTo("block");
    assertThat(rig.payment(large.output(0)).at("/forecast/median_seconds").asInt()).isEqualTo(1604);
  }

  @Test
  void theOldestBlockGoesFirstAndThenTheSmallestButALargePaymentHoldsUpNoOther() {
    RawTx huge = pay(Coins.TILL, 1_000_000_000);
    RawTx medium = pay(Coins.KIOSK, 15_000_000);
    RawTx larger = pay(Coins.TILL, 44_000_000);
    RawTx small = pay(Coins.TILL, 2_000_000);
    rig.mineAfter(10, huge, medium, larger, small);
    assertThat(Stream.of(huge, medium, larger, small).map(this::cause))
        .containsExactly("deterrence", "deterrence", "deterrence", "null");

    // Either fits into the new block's limit, but not both.
    RawTx fits = pay(Coins.TILL, 16_000_000);
    RawTx next = pay(Coins.TILL, 16_500_000);
    rig.mineAfter(10, next, fits);
    assertThat(Stream.of(huge, medium, larger, fits, next).map(this::cause))
        .containsExactly("deterrence", "null", "deterrence", "null", "deterrence");
  }

  @Test
  void aNewPaymentMustAlsoFitAtEveryGreaterDepth() {
    rig.mineAfter(10, pay(Coins.TILL, 49_000_000));
    RawTx newer = pay(Coins.TILL, 1_000_000);
    rig.mineAfter(10, newer);
    assertThat(released()).isOne();
    assertThat(cause(newer)).isEqualTo("deterrence");

    rig.mineAfter(10);
    assertThat(released()).isEqualTo(2);
  }

  @Test
  void moneyUnderAnotherPolicyCountsAndIsNeverHeld() {
    RawTx small = pay(Coins.TILL, 1_000);
    RawTx plain = pay(Coins.STALL, 100_000_000);
    rig.mineAfter(10, small, plain);
    rig.mineAfter(10);
    assertThat(rig.told(plain.output(0), "payment.safe").get(0).path("confirmations").asInt())
        .isOne();
    assertThat(cause(small)).isEqualTo("deterrence");

    rig.mineAfter(10);
    assertThat(rig.state(small.output(0))).isEqualTo("safe");
  }

  @Test
  void theMerchantsOwnMoneyNeitherWaitsNorCounts() {
    rig.mineQuickly(2, PAY);
    RawTx transfer =
        RawTx.of(List.of(ID, Coins.coin(900)), List.of(Coins.to(Coins.KIOSK, 5_000_000_000L)));
    coins = 1;
    rig.mineAfter(10, transfer, pay(Coins.TILL, ORDER));

    assertThat(released()).isEqualTo(3);
  }

  @Test
  void aReorganisationKeepsSafeOnlyWhatFitsInTheNewBlock() {
    configure(settings("", "deter_share: 30%, attacker_share: 1e-9"));
    RawTx[] orders = orders(60);
    rig.mineQuickly(3, orders);
    assertThat(released()).isEqualTo(21);

    rig.reorganise(3, 2, orders);
    assertThat(released()).isEqualTo(9);
    assertThat(told("payment.revoked")).hasSize(12);
    assertThat(told("payment.safe")).hasSize(21);

    rig.mineQuickly(3);
    assertThat(released()).isEqualTo(60);
  }

  @Test
  void aRestoreReleasesTheSamePayments() {
    Stores.Dump backup = Stores.dump();
    rig.mineQuickly(3, orders(60));
    Set<String> before =
        told("payment.safe").stream()
            .map(data -> data.path("id").asText())
            .collect(Collectors.toSet());
    rig.events.clear();

    rig.restore(backup);
    rig.restart();
    rig.poll();

    assertThat(told("payment.safe").stream().map(data -> data.path("id").asText()).distinct())
        .hasSize(21)
        .allMatch(before::contains);
  }

  @Test
  void aChangedPolicyAppliesAtTheNextStart() {
    RawTx[] orders = orders(60);
    rig.mineAfter(10, orders);
    restartWith(settings("", "deter_share: 30%, deter_margin: 1"));
    assertThat(released()).isEqualTo(16);

    restartWith(settings("", ""));
    assertThat(released()).isEqualTo(60);
  }

  @Test
  void withoutASettingTheRewardIsMainnetsSubsidyAtTheTip() {
    configure("policies: {default: {max_risk: 90%, deter_share: 30%}}");
    rig.mineAfter(10, orders(60));

    // 0.2649 of 50 bitcoin, over 5, is 2.649 bitcoin.
    assertThat(released()).isEqualTo(52);
  }

  @Test
  void eachOtherCauseOfAWaitIsNamed() {
    configure("policies: {default: {min_confirmations: 2}}");
    rig.relay(PAY);
    assertThat(cause(PAY)).isEqualTo("block");
    rig.mineAfter(1, PAY);
    assertThat(cause(PAY)).isEqualTo("confirmations");
    rig.mineAfter(1);
    assertThat(cause(PAY)).isEqualTo("risk");
    rig.disconnect();
    rig.deliverAll();
    assertThat(cause(PAY)).isEqualTo("sync");
    rig.connect();
    rig.deliverAll();
    rig.mineQuickly(2);
    assertThat(rig.state(ID)).isEqualTo("safe");
    assertThat(cause(PAY)).isEqualTo("null");

    RawTx rivalled = Coins.payment(2, 1_000);
    rig.mineQuickly(8);
    rig.reorganise(8, 0, rivalled);
    assertThat(cause(rivalled)).isEqualTo("rival");
  }
}
