package dev.confirmd.engine.commands;

import static dev.confirmd.testing.Coins.DUST;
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
import dev.confirmd.store.Stores;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.RigTest;
import dev.confirmd.testing.Slow;
import dev.confirmd.testing.Told;
import dev.confirmd.wallet.descriptor.Address;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * A stranger sends dust to the address of an invoice for 250,000 sats. The limits are those in
 * docs/concepts/invoices.md.
 */
@Slow
class DustTest extends RigTest {
  private static final int LIMIT = 20;
  private static final RawTx FLOOD = Coins.dust(coin(9), TILL, 300, 0);

  @BeforeEach
  void order() {
    rig.invoice("order", 250_000, TILL);
  }

  private List<Long> figures(String... fields) {
    JsonNode invoice = rig.invoice("order");
    return Stream.of(fields).map(field -> invoice.path(field).asLong()).toList();
  }

  /** Enough idle steps for all the dust of any test here. */
  private void letDeferredDustThrough() {
    IntStream.range(0, 60).forEach(unused -> rig.step());
  }

  @Test
  void versionsPastTheLimitCostNothingAndARealPaymentAmongThemIsSeenAtOnce() {
    rig.relay(FLOOD);
    assertThat(figures("payment_count", "seen_sats")).containsExactly((long) LIMIT, LIMIT * DUST);
    rig.relay(Coins.dust(coin(9), TILL, 300, 1));
    int events = rig.events.size();

    for (int version = 2; version < 10; version++) {
      rig.relay(Coins.dust(coin(9), TILL, 300, version));
      rig.restart();
    }
    assertThat(rig.events).hasSize(events);

    RawTx real = Coins.dust(coin(1), TILL, 300, 0, to(TILL, 250_000));
    rig.relay(real);
    assertThat(rig.story(real.output(300))).containsExactly("seen");
    assertInvoice("processing", 250_000, 0, false, "processing");
  }

  @Test
  void largerOutputsAreLimitedTooAtAPlainAddressAndAllCountOnceMined() {
    RawTx last = null;
    for (int version = 0; version < 5; version++) {
      last = RawTx.of(List.of(coin(9)), Collections.nCopies(60, to(KIOSK, 5_000)), version);
      rig.relay(last);
    }
    assertThat(rig.payments()).hasSize(LIMIT + 4 * 3);

    rig.mineQuickly(6, last);

    assertThat(rig.events).filteredOn(event -> Told.type(event).equals("payment.safe")).hasSize(60);
  }

  @Test
  void aSmallSumThatCompletesTheInvoiceIsSeenAtOnce() {
    rig.relay(FLOOD, spend(coin(9), to(PAYER, 1_000)), Coins.payment(1, 249_500));

    rig.relay(Coins.payment(2, 500));

    assertInvoice("processing", 250_000, 0, false, "processing");
  }

  @Test
  void aSmallPaymentAfterACancelledFloodIsFollowedFromItsBlock() {
    RawTx small = spend(coin(1), to(TILL, 600), to(KIOSK, 5_000));
    rig.pass(Duration.ofSeconds(1));
    rig.relay(FLOOD, spend(coin(9), to(PAYER, 1_000)), small);
    assertThat(figures("seen_sats")).containsExactly(0L);

    rig.mineQuickly(6, small);

    assertInvoice("open", 600, 600, false);
  }

  @ParameterizedTest(name = "in {0} transactions")
  @ValueSource(ints = {1, 900})
  void minedDustCountsAtOnceAndEachOutputIsSafeOnceInTheEnd(int transactions) {
    RawTx[] flood =
        IntStream.range(0, transactions)
            .mapToObj(i -> Coins.dust(coin(100 + i), TILL, 900 / transactions, 0))
            .toArray(RawTx[]::new);
    rig.relay(flood[0]);
    rig.mineQuickly(6, flood);
    rig.restart();
    rig.engine.shop().watches().rescan("till", 1, false);
    rig.idle(Duration.ofSeconds(15));
    assertInvoice("processing", 900 * DUST, LIMIT * DUST, false, "processing");
    assertThat(figures("deferred_sats")).containsExactly((900 - LIMIT) * DUST);
    assertThat(rig.engine.status().inFlight()).hasSize(LIMIT);

    rig.mineQuickly(93);
    letDeferredDustThrough();
    assertThat(rig.payments()).hasSize(LIMIT);
    rig.mineAfter(1);
    rig.restart();
    letDeferredDustThrough();
    rig.engine.shop().watches().rescan("till", 1, true);
    rig.idle(Duration.ofSeconds(15));

    assertInvoice("paid", 900 * DUST, 900 * DUST, false, "processing", "paid");
    assertThat(figures("payment_count", "deferred_sats")).containsExactly(900L, 0L);
    assertThat(
            rig.events.stream()
                .filter(event -> Told.type(event).equals("payment.safe"))
                .map(event -> event.at("/data/id").asText()))
        .hasSize(900)
        .doesNotHaveDuplicates();
    assertThat(rig.engine.status().inFlight()).isEmpty();
  }

  @Test
  void deferredDustLeavesWithItsBlockAndComesBackWithAnother() {
    rig.mineQuickly(2, FLOOD);
    rig.reorganise(2, 1, FLOOD);
    assertThat(figures("seen_sats")).containsExactly(300 * DUST);

    rig.reorganise(3, 0, spend(coin(9), to(PAYER, 1_000)));
    rig.mineQuickly(101);
    letDeferredDustThrough();

    assertThat(figures("seen_sats", "deferred_sats", "payment_count"))
        .containsExactly(0L, 0L, (long) LIMIT);
  }

  @Test
  void deferredDustOutlivesItsWatchAndStillWaitsForItsPolicy() {
    configure("watches: [{id: kiosk, address: " + KIOSK.text() + "}]");
    rig.mineQuickly(1, Coins.dust(coin(9), KIOSK, 50, 0));
    restartWith("watches: []\npolicies: {default: {min_confirmations: 110}}");

    rig.mineQuickly(108);
    letDeferredDustThrough();
    assertThat(rig.events).noneMatch(event -> Told.type(event).equals("payment.safe"));
    rig.mineAfter(1);
    letDeferredDustThrough();

    assertThat(rig.payments().values())
        .hasSize(50)
        .allMatch(payment -> payment.path("state").asText().equals("final"));
  }

  @Test
  void anInvoiceListsAHundredPaymentsWithThoseThatCountFirst() {
    for (int version = 0; version < 110; version++) {
      rig.relay(RawTx.of(List.of(coin(9)), List.of(to(TILL, 1_000)), version));
    }
    RawTx part = Coins.payment(2, 2_000);
    rig.mineQuickly(6, part, PAY, spend(coin(9), to(PAYER, 900)));
    rig.reorganise(6, 0, part);

    for (JsonNode invoice :
        List.of(rig.invoice("order"), Told.data(rig.events, "order", "invoice.revoked").get(0))) {
      assertThat(invoice.path("payment_count").asInt()).isEqualTo(112);
      assertThat(invoice.path("payments").valueStream().map(JsonNode::asText))
          .hasSize(100)
          .startsWith(ID.toString(), part.output(0).toString());
    }
  }

  @Test
  void newsOfDustWaitsBehindAnotherCustomersPaid() {
    configure(
        "webhooks: [{id: shop, url: 'http://127.0.0.1:1/', secret: whsec_" + "A".repeat(32) + "}]");
    rig.invoice("other", 10_000, KIOSK);
    rig.relay(FLOOD, spend(coin(9), to(PAYER, 1_000)));

    rig.mineQuickly(6, spend(coin(1), to(KIOSK, 10_000)));

    assertThat(rig.store.tables().deliveries().due(List.of("shop"), rig.now, true, 16))
        .extracting(due -> due.event().type().id())
        .containsExactly(
            "payment.seen",
            "invoice.processing",
            "payment.seen",
            "payment.seen",
            "payment.seen",
            "payment.seen");
  }

  @Test
  void deferredDustThatAPeerRelaysAgainCountsOnce() {
    rig.invoice("small", 1_000, Coins.STALL);
    RawTx topUp = spend(coin(4), to(Coins.STALL, 600));
    rig.mineQuickly(
        3,
        Coins.dust(
            coin(5),
            Coins.STALL,
            0,
            0,
            Collections.nCopies(LIMIT, to(Coins.STALL, 1)).toArray(Tx.Output[]::new)),
        topUp);

    rig.relay(topUp);

    assertThat(rig.invoice("small").path("seen_sats").asLong()).isEqualTo(LIMIT + 600);
  }

  private void crowd(Address address) {
    rig.relay(Coins.dust(coin(9), address, LIMIT, 0), spend(coin(9), to(PAYER, 1_000)));
  }

  @ParameterizedTest(name = "{0} outputs, crowded: {1}, relayed: {2}")
  @CsvSource({"5, true, false", "5, true, true", "30, false, false", "30, false, true"})
  void aFeeBumpOfOldOutputsThatWereLeftOutPaysNoInvoice(
      int outputs, boolean crowded, boolean relayed) {
    if (crowded) {
      crowd(KIOSK);
    }
    List<Tx.Output> old = Collections.nCopies(outputs, to(KIOSK, 50_000));
    rig.relay(RawTx.of(List.of(coin(1)), old, 0));
    rig.mineAfter(10);
    rig.invoice("later", 90_000, KIOSK);

    RawTx bump = RawTx.of(List.of(coin(1)), old, 1);
    if (relayed) {
      rig.relay(bump);
    }
    rig.mineQuickly(6, bump);

    assertThat(rig.invoice("later").path("seen_sats").asLong()).isZero();
    assertThat(rig.events)
        .filteredOn(event -> Told.type(event).equals("payment.safe"))
        .hasSize(outputs);
  }

  @Test
  void aReplacementThatMergesOldOutputsPaysNoInvoice() {
    crowd(KIOSK);
    rig.relay(RawTx.of(List.of(coin(1)), Collections.nCopies(5, to(KIOSK, 50_000))));
    rig.invoice("later", 90_000, KIOSK);

    rig.mineQuickly(6, spend(coin(1), to(KIOSK, 249_000)));

    assertThat(rig.invoice("later").path("seen_sats").asLong()).isZero();
  }

  @ParameterizedTest(name = "the old version was mined: {0}")
  @ValueSource(booleans = {true, false})
  void aFeeBumpOfOldDustPaysNoInvoice(boolean mined) {
    RawTx old = Coins.dust(coin(1), KIOSK, LIMIT, 0);
    RawTx bump = Coins.dust(coin(1), KIOSK, LIMIT, 1);
    if (mined) {
      rig.mineQuickly(1, Coins.dust(coin(8), KIOSK, LIMIT, 0));
      rig.mineQuickly(1, old);
    } else {
      rig.relay(old);
    }
    rig.invoice("later", 5_000, KIOSK);

    if (mined) {
      rig.reorganise(1, 0, bump);
    } else {
      rig.relay(bump);
      rig.mineQuickly(1, bump);
    }

    assertThat(rig.invoice("later").path("seen_sats").asLong()).isZero();
  }

  @Test
  void deferredDustThatIsDoubleSpentAndComesBackAfterTheExpiryIsLate() {
    RawTx whole = Coins.dust(coin(9), TILL, 900, 0);
    rig.mineQuickly(1, whole);
    rig.reorganise(1, 0, spend(coin(9), to(PAYER, 1_000)));
    rig.mineAfter(200);
    rig.idle(Duration.ofSeconds(15));

    rig.reorganise(3, 0, whole);

    assertInvoice(
        "processing", 900 * DUST, 0, true, "processing", "reopened", "expired", "processing");
  }

  @Test
  void aFeeBumpOfATopUpKeepsTheInvoiceCovered() {
    crowd(TILL);
    rig.relay(Coins.payment(1, 249_500), Coins.payment(2, 500));

    rig.relay(RawTx.of(List.of(coin(2)), List.of(to(TILL, 500)), 1));

    assertInvoice("processing", 250_000, 0, false, "processing");
  }

  @Test
  void aRestoreTellsOfDeferredDustUnderTheSameIdsAndRevokesNothing() {
    rig.invoice("small", 20_000, KIOSK);
    rig.mineQuickly(2, Coins.dust(coin(9), KIOSK, 100, 0));
    Stores.Dump backup = Stores.dump();
    rig.mineQuickly(102);
    letDeferredDustThrough();

    rig.restore(backup);
    rig.restart();
    rig.idle(Duration.ofSeconds(15));
    letDeferredDustThrough();

    assertThat(Told.data(rig.events, "small", "invoice.revoked")).isEmpty();
    assertThat(
            rig.events.stream()
                .filter(
                    event ->
                        Told.type(event).equals("payment.safe")
                            && !event.at("/data/restated").asBoolean())
                .map(event -> event.path("id").asText())
                .distinct())
        .hasSize(100);
  }

  @ParameterizedTest(name = "mined again at once: {0}")
  @ValueSource(booleans = {true, false})
  void deferredDustFromBeforeAnInvoiceDoesNotPayItAfterAReorganisation(boolean atOnce) {
    RawTx old = Coins.dust(coin(9), KIOSK, 400, 0);
    rig.mineQuickly(1, Coins.dust(coin(8), KIOSK, LIMIT, 0));
    rig.mineQuickly(1, old);
    rig.pass(Duration.ofMinutes(1));
    rig.invoice("later", 100_000, KIOSK);

    if (atOnce) {
      rig.reorganise(1, 0, old);
    } else {
      rig.reorganise(1, 0);
      rig.restart();
      rig.relay(old);
      rig.mineAfter(1, old);
    }
    rig.mineQuickly(101);
    letDeferredDustThrough();

    assertThat(rig.invoice("later").path("seen_sats").asLong()).isZero();
    assertThat(rig.payments()).hasSize(LIMIT + 400);
  }

  @Test
  void anHonestPaymentInTwoOutputsIsSeenWholeAtACrowdedAddress() {
    crowd(TILL);

    rig.relay(spend(coin(1), to(TILL, 150_000), to(TILL, 100_000)));

    assertInvoice("processing", 250_000, 0, false, "processing");
  }

  @Test
  void outputsThatWereLeftOutAreInTimeIfTheirTransactionWas() {
    RawTx fifths = RawTx.of(List.of(coin(1)), Collections.nCopies(5, to(TILL, 50_000)));
    crowd(TILL);
    rig.relay(fifths);
    rig.mineAfter(70);
    rig.idle(Duration.ofSeconds(15));

    rig.mineQuickly(12, fifths);

    assertInvoice("paid", 250_000, 250_000, false, "expired", "processing", "paid");
  }

  @Test
  void aMinedTopUpThatCompletesTheInvoiceIsNotDeferred() {
    rig.mineQuickly(1, FLOOD);

    rig.mineQuickly(8, Coins.payment(1, 243_500), Coins.payment(2, 620));

    assertInvoice("paid", 250_000 + (300 - LIMIT) * DUST, 250_000, false, "processing", "paid");
  }
}
