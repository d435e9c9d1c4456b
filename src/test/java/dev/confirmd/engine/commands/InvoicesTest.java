package dev.confirmd.engine.commands;

import static dev.confirmd.testing.Coins.PAYER;
import static dev.confirmd.testing.Coins.TILL;
import static dev.confirmd.testing.Coins.coin;
import static dev.confirmd.testing.Coins.payment;
import static dev.confirmd.testing.Coins.spend;
import static dev.confirmd.testing.Coins.to;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.ledger.event.EventType;
import dev.confirmd.ledger.invoice.Amount;
import dev.confirmd.ledger.invoice.InvoiceBalance;
import dev.confirmd.ledger.invoice.InvoiceRequest;
import dev.confirmd.testing.RigTest;
import dev.confirmd.testing.Wallet;
import dev.confirmd.wallet.descriptor.Address;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class InvoicesTest extends RigTest {
  private static final RawTx BUMP = spend(coin(1), to(TILL, 250_000), to(PAYER, 1));
  private static final RawTx CANCEL = spend(coin(1), to(PAYER, 250_000));

  private Created<InvoiceBalance> create(String id, long sats, Address address, String watchId) {
    return rig.issue(
        issuance ->
            issuance.invoice(
                new InvoiceRequest(
                    id,
                    Amount.ofSats(sats),
                    new InvoiceRequest.Payee(address == null ? null : address.text(), watchId),
                    new InvoiceRequest.Terms(Duration.ofHours(1), null, null, null),
                    InvoiceRequest.Order.NONE),
                null));
  }

  private void order() {
    create("order", 250_000, TILL, null);
  }

  private void letTheHourPass() {
    rig.pass(Duration.ofHours(1));
    rig.poll();
  }

  @Test
  void partsAddUpAndOverpaymentShows() {
    order();
    List<RawTx> resources = List.of(payment(1, 200_000), payment(2, 49_999), payment(3, 1001));
    rig.relay(resources.get(0), resources.get(1));
    assertInvoice("open", 249_999, 0, false);
    rig.relay(resources.get(2));
    assertInvoice("processing", 251_000, 0, false, "processing");
    rig.mineAfter(1, resources.get(0), resources.get(1));
    rig.mineQuickly(3, resources.get(2));
    assertInvoice("processing", 251_000, 249_999, false, "processing");
    rig.mineAfter(1);
    assertInvoice("paid", 251_000, 251_000, false, "processing", "paid");
  }

  @Test
  void aReplacedPartDoesNotCountTwice() {
    order();
    rig.relay(payment(1, 125_000), spend(coin(1), to(TILL, 125_000), to(PAYER, 1)));

    assertInvoice("open", 125_000, 0, false);
  }

  @Test
  void itExpiresOnTheDot() {
    order();
    rig.pass(Duration.ofHours(1).minusMillis(1));
    rig.poll();
    assertInvoice("open", 0, 0, false);
    rig.pass(Duration.ofMillis(1));
    rig.poll();
    rig.restart();
    assertInvoice("expired", 0, 0, false, "expired");
  }

  @Test
  void coveredInTimeItWaitsForBlocksAndAFeeBumpIsStillInTime() {
    order();
    rig.relay(PAY);
    letTheHourPass();
    rig.pass(Duration.ofMinutes(1));
    rig.relay(BUMP);
    rig.restart();
    rig.mineQuickly(12, BUMP);

    assertInvoice("paid", 250_000, 250_000, false, "processing", "paid");
  }

  @Test
  void enoughMoneyAfterTheExpiryIsPaidLate() {
    order();
    rig.relay(payment(2, 100_000));
    letTheHourPass();
    rig.restart();
    rig.mineAfter(1);
    rig.mineQuickly(4, payment(2, 100_000), payment(3, 150_000));

    assertInvoice("paid", 250_000, 250_000, true, "expired", "processing", "paid");
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void moneyThatCameWhileWeWereAwayIsInTime(boolean mined) {
    order();
    rig.disconnect();
    rig.deliverAll();
    letTheHourPass();
    assertInvoice("open", 0, 0, false);
    if (mined) {
      rig.mineAfter(1, PAY);
    } else {
      rig.relay(PAY);
    }
    rig.restart();

    assertInvoice("processing", 250_000, 0, false, "processing");
  }

  @Test
  void withoutThatMoneyItExpiresOnceTheMempoolHasBeenRead() {
    order();
    rig.crash();
    rig.mineAfter(120);
    rig.node.listsMempoolAtOnce = false;
    rig.restart();
    rig.poll();
    assertInvoice("open", 0, 0, false);

    rig.node.announceTxs(List.of());
    rig.deliverAll();

    assertInvoice("expired", 0, 0, false, "expired");
  }

  @Test
  void aPaymentSeenBeforeItsCreationDoesNotCountAndNorDoesItsFeeBump() {
    rig.relay(PAY);
    order();
    rig.relay(BUMP);
    rig.mineQuickly(4, BUMP);

    assertThat(rig.state(BUMP.output(0))).isEqualTo("safe");
    assertInvoice("open", 0, 0, false);
  }

  @Test
  void itIsReopenedWhenTheMoneyGoesAndThenExpiresIfItsTimeIsUp() {
    order();
    rig.relay(PAY);
    letTheHourPass();
    rig.relay(CANCEL);

    assertInvoice("expired", 0, 0, false, "processing", "reopened", "expired");
  }

  @Test
  void paidAndRevokedAlternateAndSupersede() {
    order();
    rig.mineQuickly(4, PAY);
    rig.reorganise(4, 0);
    assertInvoice("processing", 250_000, 0, false, "processing", "paid", "revoked");
    rig.mineQuickly(4, PAY);
    rig.reorganise(4, 0, CANCEL);

    assertInvoice(
        "open", 0, 0, false, "processing", "paid", "revoked", "paid", "revoked", "reopened");
    assertThat(rig.store.tables().events().after(0, 1000).items())
        .filteredOn(event -> event.type() == EventType.INVOICE_PAID)
        .hasSize(2)
        .allMatch(event -> event.supersededBy() != null);
  }

  @Test
  void aReorganisationThatSwapsInTheFeeBumpPaysItAgainOnceTheOldBranchIsFarBehind() {
    order();
    rig.mineQuickly(4, PAY);

    rig.reorganise(4, 0, BUMP);
    rig.mineQuickly(3);

    assertInvoice("paid", 250_000, 250_000, false, "processing", "paid", "revoked", "paid");
  }

  @Test
  void theStakeOfAPartIsTheWholeInvoice() {
    configure("policies: {default: {max_loss_sats: 100}}");
    create("order", 10_000_000, TILL, null);
    rig.relay(payment(1, 1000));

    assertThat(rig.payments().values().iterator().next().path("threshold").asDouble())
        .isEqualTo(1e-5);
  }

  @Test
  void itNeedsNoWatchAndOutlivesItsOwn() {
    order();
    create("unwatched", 1000, PAYER, null);
    restartWith("watches: []");
    RawTx both = spend(coin(1), to(TILL, 250_000), to(PAYER, 1000));
    rig.mineQuickly(4, both);

    assertThat(rig.payments().values())
        .extracting(
            payment -> payment.path("invoice_id").asText(),
            payment -> payment.path("watch_id").textValue())
        .containsExactlyInAnyOrder(tuple("order", "till"), tuple("unwatched", null));
    assertInvoice("paid", 250_000, 250_000, false, "processing", "paid");
  }

  @Test
  void addressesAreIssuedInOrderPastThePaidAndTheTaken() {
    configure(Wallet.watch("gap_limit: 2, next_index: 1"));
    create("by-name", 1000, Wallet.address(5), null);
    rig.relay(Wallet.payment(2));
    List<Address> issued = new ArrayList<>();
    for (int i = 0; i < 4; i++) {
      issued.add(create("order-" + i, 1000, null, "shop").value().invoice().address());
      rig.restart();
    }

    assertThat(issued)
        .containsExactly(
            Wallet.address(3), Wallet.address(4), Wallet.address(6), Wallet.address(7));
  }

  @Test
  void theTwentyFirstUnpaidAddressInARowDrawsAWarning() {
    configure(Wallet.watch("gap_limit: 5"));

    assertThat(
            IntStream.range(0, 22)
                .filter(i -> !create("order-" + i, 1000, null, "shop").warnings().isEmpty()))
        .containsExactly(20, 21);
    rig.relay(Wallet.payment(21));
    assertThat(create("next", 1000, null, "shop").warnings()).isEmpty();
  }

  /** The limits are those of Bitcoin Core's GetDustThreshold at its default rate. */
  @ParameterizedTest
  @CsvSource({
    "pkh(KEY), 546",
    "sh(wpkh(KEY)), 540",
    "wpkh(KEY), 294",
    "'wsh(multi(1,KEY))', 330",
    "tr(KEY), 330"
  })
  void dustIsRefusedAndUsesUpNoAddress(String form, long limit) {
    configure(
        "watches: [{id: shop, descriptor: '"
            + form.replace("KEY", Wallet.TPUB + "/0/*")
            + "', gap_limit: 1}]");

    assertThatThrownBy(() -> create("order", limit - 1, null, "shop"))
        .hasMessageContaining("ask for " + limit);
    assertThat(create("order", limit, null, "shop").value().invoice().address().text())
        .isEqualTo(rig.store.tables().watches().find("shop").orElseThrow().firstAddress());
  }
}
