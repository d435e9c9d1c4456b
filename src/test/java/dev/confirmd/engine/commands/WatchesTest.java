package dev.confirmd.engine.commands;

import static dev.confirmd.testing.Coins.TILL;
import static dev.confirmd.testing.Coins.coin;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.primitives.Bytes;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.Script;
import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.ledger.invoice.InvoiceBalance;
import dev.confirmd.ledger.watch.DerivedScripts;
import dev.confirmd.ledger.watch.PackedScripts;
import dev.confirmd.ledger.watch.Watch;
import dev.confirmd.ledger.watch.WatchChanges;
import dev.confirmd.store.Stores;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.Rig;
import dev.confirmd.testing.RigTest;
import dev.confirmd.testing.Wallet;
import dev.confirmd.text.BadInput;
import dev.confirmd.wallet.descriptor.Descriptor;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

class WatchesTest extends RigTest {
  private List<Integer> paidIndexes() {
    Set<String> paid =
        rig.payments().values().stream()
            .map(payment -> payment.path("address").asText())
            .collect(Collectors.toSet());
    return IntStream.range(0, 60)
        .filter(index -> paid.contains(Wallet.address(index).text()))
        .boxed()
        .toList();
  }

  private void mineToIndexes(int... indexes) {
    rig.mineAfter(1, Arrays.stream(indexes).mapToObj(Wallet::payment).toArray(RawTx[]::new));
  }

  private WatchRegistry watches() {
    return rig.engine.shop().watches();
  }

  private static Watch wallet(String id, Integer sinceHeight) {
    return new Watch(
        id,
        Descriptor.parse(Wallet.DESCRIPTOR, Network.REGTEST),
        "default",
        0,
        5,
        0,
        sinceHeight,
        BigDecimal.ZERO,
        "{}");
  }

  @Test
  void theWindowEndsAGapPastNextIndex() {
    configure(Wallet.watch("gap_limit: 5, next_index: 10"));
    mineToIndexes(15);
    mineToIndexes(14, 0);

    assertThat(paidIndexes()).containsExactly(0, 14);
  }

  @Test
  void theWindowMovesWithinOneBlockWhateverTheOrder() {
    configure(Wallet.watch("gap_limit: 5"));
    mineToIndexes(20, 14, 9, 4);

    assertThat(paidIndexes()).containsExactly(4, 9, 14);
  }

  @Test
  void theWindowSurvivesARestartAndARenaming() {
    configure(Wallet.watch("gap_limit: 5"));
    rig.relay(Wallet.payment(4));
    restartWith(Wallet.watch("gap_limit: 5").replace("id: shop", "id: renamed"));
    mineToIndexes(9);

    assertThat(rig.payment(Wallet.payment(9).output(0)).path("watch_id").asText())
        .isEqualTo("renamed");
  }

  @Test
  void aRestartTakesTheStoredScriptsAndDerivesNone() {
    Descriptor descriptor = Descriptor.parse(Wallet.DESCRIPTOR, Network.REGTEST);
    // Scripts that no derivation could give show where the daemon's came from.
    rig.store
        .tables()
        .watches()
        .save(
            new WatchChanges(
                List.of(
                    new DerivedScripts(
                        descriptor.identity(),
                        0,
                        new PackedScripts(
                            Bytes.concat(
                                Stream.of(Coins.KIOSK.script(), Coins.TILL.script())
                                    .map(Script::serialize)
                                    .toArray(byte[][]::new)),
                            22),
                        0,
                        0,
                        0,
                        0)),
                Map.of(),
                Map.of(),
                Map.of(),
                null));
    restartWith(Wallet.watch("gap_limit: 2"));
    rig.mineAfter(1, PAY, Wallet.payment(0));

    assertThat(rig.payments().keySet()).containsExactly(ID.toString());
  }

  @Test
  void aWatchAddedAtRunTimeHoldsAtOnceAndAfterARestart() {
    rig.addWatch(wallet("shop", null));
    mineToIndexes(0);
    rig.restart();
    mineToIndexes(5);

    assertThat(paidIndexes()).containsExactly(0, 5);
  }

  @Test
  void theOldestWatchOwnsAScriptUntilItIsRemoved() {
    rig.addWatch(wallet("older", null));
    rig.addWatch(Watch.of("younger", Descriptor.of(Wallet.address(7))));
    BiFunction<Integer, Integer, String> ownerOf =
        (coin, index) -> {
          RawTx tx = Coins.spend(Coins.coin(coin), Coins.to(Wallet.address(index), 1000));
          rig.relay(tx);
          return rig.payment(tx.output(0)).path("watch_id").asText();
        };

    assertThat(ownerOf.apply(0, 7)).isEqualTo("younger");
    // Once the older watch's window has moved over the address, it is that one's.
    assertThat(List.of(ownerOf.apply(1, 4), ownerOf.apply(2, 7))).containsOnly("older");
    watches().remove("older");
    assertThat(ownerOf.apply(3, 7)).isEqualTo("younger");
  }

  @Test
  void aConfiguredWatchCannotTakeTheIdOfAnotherFromTheApi() {
    rig.addWatch(Watch.of("shop", Descriptor.of(Coins.PAYER)));

    assertThatThrownBy(() -> restartWith(Wallet.watch("")))
        .isInstanceOf(BadInput.class)
        .hasMessageContaining("another id");
  }

  @Test
  void sinceHeightFindsOldPaymentsOnceAsHistoricalAndMovesTheWindow() {
    mineToIndexes(0);
    int since = rig.chain.height() + 1;
    mineToIndexes(4);
    mineToIndexes(9);
    rig.mineQuickly(5);
    restartWith(Wallet.watch("gap_limit: 5, since_height: " + since));
    int events = rig.events.size();
    rig.restart();
    watches().rescan("shop", since, false);
    rig.deliverAll();

    assertThat(paidIndexes()).containsExactly(4, 9);
    assertThat(rig.payments().values())
        .allMatch(
            payment ->
                payment.path("historical").asBoolean()
                    && payment.path("state").asText().equals("safe"));
    assertThat(rig.payment(Wallet.payment(4).output(0)).path("confirmations").asInt()).isEqualTo(7);
    assertThat(rig.events).hasSize(events);
    assertThat(rig.store.tables().watches().find("shop").orElseThrow().rescan()).isNull();
  }

  @Test
  void aRescanFindsOnlyItsOwnWatchsPayments() {
    configure("watches: []");
    rig.mineAfter(1, PAY, Wallet.payment(0));
    restartWith("");
    rig.addWatch(wallet("shop", 0));
    rig.deliverAll();

    assertThat(rig.payments().keySet()).containsExactly(Wallet.payment(0).output(0).toString());
  }

  @Test
  void aRescanShowsProgressGivesWayToNewBlocksAndResumes() {
    rig.mineQuickly(60);
    mineToIndexes(4);
    rig.addWatch(wallet("shop", 1));
    rig.step();
    IntStream.range(0, 24).forEach(unused -> rig.deliverOne());
    rig.passInRealTime(Duration.ofSeconds(1));
    // The payment to index 9 lies outside the window until the rescan has found the one to index 4.
    rig.announce(List.of(rig.chain.mine(rig.now, List.of(PAY, Wallet.payment(9)))));
    while (rig.payments().isEmpty()) {
      rig.deliverOne();
      rig.step();
    }
    assertThat(rig.payments().keySet()).containsExactly(ID.toString());
    assertThat(rig.isInSync()).isTrue();
    assertThat(rig.engine.status().problems().toString())
        .containsPattern("Rescanning for shop: at height [23]\\d of 64");

    rig.crash();
    assertThat(rig.store.tables().watches().find("shop").orElseThrow().rescan().nextHeight())
        .isBetween(20, 40);
    rig.restart();

    assertThat(
            Stream.of(4, 9)
                .map(
                    index ->
                        rig.payment(Wallet.payment(index).output(0))
                            .path("historical")
                            .asBoolean()))
        .containsExactly(true, false);
  }

  @Test
  void aHistoricalPaymentPaysNoInvoice() {
    rig.mineQuickly(60);
    mineToIndexes(0);
    rig.addWatch(wallet("shop", 1));
    for (int i = 0; i < 40; i++) {
      rig.step();
      rig.deliverOne();
    }
    Created<InvoiceBalance> made = rig.invoice("order", 10_000, "shop");
    rig.mineQuickly(6);

    assertThat(made.warnings()).singleElement().asString().contains("may have been used before");
    assertThat(rig.state(Wallet.payment(0).output(0))).isEqualTo("safe");
    assertThat(rig.store.tables().invoices().find("order").orElseThrow().seenSats()).isZero();
  }

  @Test
  @Timeout(value = 30, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
  void twoWatchesOfOneDescriptorShareHowFarItIsUsed() {
    Descriptor descriptor = Descriptor.parse(Wallet.DESCRIPTOR, Network.REGTEST);
    rig.addWatch(new Watch("ahead", descriptor, "default", 0, 5, 50, null, BigDecimal.ZERO, "{}"));
    restartWith(Wallet.watch("gap_limit: 5"));
    rig.invoice("first", 10_000, "ahead");
    watches().remove("ahead");

    assertThat(
            Stream.of("a", "b")
                .map(id -> rig.invoice(id, 10_000, "shop").value().invoice().address()))
        .containsExactly(Wallet.address(51), Wallet.address(52));
    mineToIndexes(57);
    assertThat(paidIndexes()).containsExactly(57);
  }

  @Test
  void aStartHeightAboveTheTipIsReportedAndReadAsNone() {
    rig = new Rig();
    rig.config = Rig.config(folder, Wallet.watch("gap_limit: 5") + "start_height: 9000");
    mineToIndexes(0);
    rig.pass(Duration.ofHours(3));
    mineToIndexes(1);

    rig.restart();
    mineToIndexes(2);

    assertThat(paidIndexes()).containsExactly(1, 2);
    assertThat(rig.payments().values())
        .noneMatch(payment -> payment.path("historical").asBoolean());
    assertThat(rig.problems()).contains("start_height is 9000, above the node's tip");
  }

  @Test
  void blocksThatAnEarlierReleasePassedOverForAStartHeightStillPayInvoices() {
    rig.invoice("order", 250_000, TILL);
    rig.crash();
    Stores.execute("UPDATE daemon_state SET scan_height = 9000");
    rig.mineQuickly(4, PAY);

    rig.restart();
    rig.poll();

    assertThat(rig.invoice("order").path("state").asText()).isEqualTo("paid");
  }
}
