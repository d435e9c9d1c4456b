package dev.confirmd.engine.commands;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.ledger.watch.DepositAddress;
import dev.confirmd.ledger.watch.Watch;
import dev.confirmd.store.Stores;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.RigTest;
import dev.confirmd.testing.Wallet;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class DepositAddressTest extends RigTest {
  private static final String POLICIES = "policies: {slow: {min_confirmations: 9}}\n";

  @BeforeEach
  void watchTheWallet() {
    configure(
        POLICIES + Wallet.watch("gap_limit: 5, min_amount_sats: 2000, metadata: {of: watch}"));
  }

  private Created<DepositAddress> create(String id, String watchId, String policy) {
    return rig.issue(
        issuance ->
            issuance.address(
                new DepositAddress.Request(id, watchId, policy, "{\"of\":\"" + id + "\"}")));
  }

  @CanIgnoreReturnValue
  private String give(String id) {
    return create(id, "shop", null).value().address();
  }

  private String labels(RawTx tx) {
    JsonNode payment = rig.payment(tx.output(0));
    return Stream.of("/address_id", "/watch_id", "/policy", "/metadata/of")
        .map(path -> payment.at(path).asText())
        .collect(joining(" "));
  }

  private static RawTx pay(int coin, int index) {
    return Coins.spend(Coins.coin(coin), Coins.to(Wallet.address(index), 10_000));
  }

  @Test
  void itsPaymentsCarryItsIdPolicyAndMetadataForGood() {
    assertThat(give("ann")).isEqualTo(Wallet.address(0).text());
    assertThat(create("bob", "shop", "slow").value().address()).isEqualTo(Wallet.address(1).text());
    rig.relay(pay(1, 0));
    rig.restart();
    rig.pass(Duration.ofDays(400));
    rig.mineAfter(
        1,
        pay(1, 0),
        pay(2, 0),
        pay(3, 1),
        pay(4, 2),
        Coins.spend(Coins.coin(5), Coins.to(Wallet.address(0), 1_999)));

    assertThat(Stream.of(pay(1, 0), pay(2, 0), pay(3, 1), pay(4, 2)).map(this::labels))
        .containsExactly(
            "ann shop default ann",
            "ann shop default ann",
            "bob shop slow bob",
            "null shop default watch");
    assertThat(rig.payments()).hasSize(4);
  }

  @Test
  void aRepeatGivesTheSameAddressAndAClashChangesNothing() {
    String first = give("ann");
    rig.restart();

    assertThat(create("ann", "shop", null))
        .matches(repeat -> !repeat.isNew() && repeat.value().address().equals(first));
    assertThatThrownBy(() -> create("ann", "shop", "slow"))
        .hasMessageContaining("different request");
    assertThatThrownBy(() -> create("bob", "none", null)).hasMessageContaining("no watch");
    assertThat(give("bob")).isEqualTo(Wallet.address(1).text());
  }

  @Test
  void aSingleAddressCannotBeGivenOut() {
    configure("");
    assertThatThrownBy(() -> create("ann", "till", null)).hasMessageContaining("single address");
  }

  @Test
  void noInvoiceGetsItAndItGetsNoInvoicesAddress() {
    rig.invoice("first", 10_000, "shop");
    give("ann");

    assertThat(give("bob")).isEqualTo(Wallet.address(2).text());
    assertThat(rig.invoice("second", 10_000, "shop").value().invoice().address())
        .isEqualTo(Wallet.address(3));
    assertThatThrownBy(() -> rig.invoice("named", 10_000, Wallet.address(1)))
        .hasMessageContaining("deposit address 'ann'");
  }

  @Test
  void withoutAPolicyOfItsOwnItFollowsTheWatchOfItsWalletAndKeepsTheLast() {
    give("ann");
    restartWith(POLICIES + Wallet.watch("gap_limit: 5, policy: slow"));
    rig.mineAfter(1, pay(1, 0));

    restartWith(
        POLICIES + Wallet.watch("gap_limit: 5, policy: slow").replace("id: shop", "id: renamed"));
    rig.mineAfter(1, pay(2, 0));
    restartWith(POLICIES + "watches: [{id: shop, address: " + Coins.TILL.text() + "}]");
    rig.mineAfter(1, pay(3, 0));

    assertThat(Stream.of(pay(1, 0), pay(2, 0), pay(3, 0)).map(this::labels))
        .containsExactly("ann shop slow ann", "ann renamed slow ann", "ann shop slow ann");
  }

  @Test
  void itStaysWatchedWhenItsWatchIsRemovedFromTheConfigurationOrThroughTheApi() {
    Watch watch = rig.config.watches().get(0);
    give("ann");
    restartWith(POLICIES);
    rig.mineAfter(1, pay(1, 0), pay(2, 1));
    assertThat(rig.payments()).hasSize(1);

    rig.addWatch(watch);
    rig.deliverAll();
    give("bob");
    rig.engine.shop().watches().remove("shop");
    rig.mineAfter(1, pay(3, 1));

    assertThat(Stream.of(pay(1, 0), pay(3, 1)).map(this::labels))
        .containsExactly("ann shop default ann", "bob shop default bob");
  }

  @Test
  void moneyFromBeforeItWasGivenOutIsNotItsOwn() {
    Watch watch = rig.config.watches().get(0);
    configure(POLICIES);
    rig.mineAfter(1, pay(1, 0));
    rig.addWatch(watch);
    rig.deliverAll();
    give("ann");
    rig.engine.shop().watches().rescan("shop", 0, true);
    rig.deliverAll();

    rig.crash();
    rig.chain.mine(rig.now, List.of(pay(2, 1)));
    rig.pass(Duration.ofDays(1));
    rig.start();
    give("bob");
    rig.connect();
    rig.mineAfter(1, pay(3, 1));

    assertThat(Stream.of(pay(1, 0), pay(2, 1), pay(3, 1)).map(this::labels))
        .containsExactly(
            "null shop default watch", "null shop default watch", "bob shop default bob");
  }

  @Test
  void oneThatWasMadeWhileTheClockRanAheadStillGetsItsMoney() {
    rig.setClockError(Duration.ofDays(365));
    give("ann");
    rig.crash();
    rig.setClockError(Duration.ZERO);
    rig.pass(Duration.ofMinutes(10));
    rig.chain.mine(rig.now, List.of(pay(1, 0)));
    rig.restart();

    assertThat(labels(pay(1, 0))).startsWith("ann ");
  }

  @Test
  void aWithdrawalToItIsMarkedAsOwnMoney() {
    give("ann");
    give("bob");
    RawTx withdrawal = Coins.spend(pay(1, 0).output(0), Coins.to(Wallet.address(1), 9_000));
    rig.mineQuickly(4, pay(1, 0), withdrawal);

    assertThat(rig.told(withdrawal.output(0), "payment.safe"))
        .singleElement()
        .matches(
            data -> data.path("own").asBoolean() && data.path("address_id").asText().equals("bob"));
  }

  @Test
  void aRestoreSkipsTwiceTheLongestUnpaidRunAndGivesOutNothingUntilThen() {
    IntStream.range(0, 72).forEach(number -> give("customer-" + number));
    rig.mineAfter(1, pay(1, 70));
    Stores.Dump backup = Stores.dump();
    give("lost");
    rig.restore(backup);
    rig.start();
    assertThatThrownBy(() -> give("early")).hasMessageContaining("yet to catch up");
    rig.restart();
    rig.poll();

    assertThat(give("next")).isEqualTo(Wallet.address(72 + 2 * 70).text());
    rig.mineAfter(1, pay(2, 72), pay(3, 5));
    assertThat(Stream.of(pay(2, 72), pay(3, 5)).map(this::labels))
        .containsExactly("null shop default watch", "customer-5 shop default customer-5");
  }
}
