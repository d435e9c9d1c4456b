package dev.confirmd.engine.commands;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.RigTest;
import dev.confirmd.testing.Told;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The invoice "order" asks for 250,000 sats at the till, for an hour. */
class AttentionTest extends RigTest {
  private static final String NOTICE = "notices: [{id: phone, ntfy: 'http://127.0.0.1:1/topic'}]\n";

  @BeforeEach
  void makeAnInvoice() {
    configure(NOTICE);
    rig.invoice("order", 250_000, Coins.TILL);
  }

  private String attention() {
    return rig.invoice("order").path("attention").asText();
  }

  private List<String> raised() {
    return Told.about(rig.events, "order").stream()
        .filter(event -> Told.type(event).equals("invoice.attention"))
        .map(event -> event.at("/data/attention").asText())
        .toList();
  }

  private List<String> forTheNotice() {
    return rig.store.tables().deliveries().pending("phone", true, 100).stream()
        .map(due -> due.event().type().id())
        .filter(type -> type.startsWith("invoice."))
        .toList();
  }

  private void resolve() {
    rig.store.tables().invoices().resolve("order", "done", rig.now);
  }

  private void expire() {
    rig.idle(Duration.ofMinutes(61));
    rig.mineAfter(1);
  }

  @ParameterizedTest
  @CsvSource({"250000, null", "262500, null", "262501, overpaid"})
  void overpaidIsOverFivePercentOfSafeMoney(long sats, String expected) {
    rig.mineQuickly(1, Coins.payment(1, sats));
    assertThat(attention()).isEqualTo("null");
    rig.mineQuickly(5);

    assertThat(attention()).isEqualTo(expected);
    assertThat(forTheNotice()).hasSize(expected.equals("null") ? 0 : 1);
  }

  @Test
  void underpaidNeedsAnExpiryAndSafeMoneyAndTheRestMakesItLate() {
    rig.mineQuickly(6, Coins.payment(1, 237_500));
    assertThat(attention()).isEqualTo("null");
    expire();
    assertThat(attention()).isEqualTo("underpaid");

    rig.mineQuickly(9, Coins.payment(2, 12_500));
    assertThat(raised()).containsExactly("underpaid", "late");
    assertThat(forTheNotice())
        .as("late money is told once")
        .containsExactlyInAnyOrder("invoice.attention", "invoice.paid");
  }

  @Test
  void aRevocationIsToldOnceAndEndsWhenTheInvoiceIsPaidAgain() {
    rig.mineQuickly(6, PAY);
    rig.reorganise(6, 6, PAY);
    assertThat(rig.invoice("order").path("revoked").asBoolean()).isTrue();
    assertThat(Told.data(rig.events, "order", "invoice.revoked").get(0).path("attention").asText())
        .isEqualTo("revoked");
    assertThat(forTheNotice()).containsExactly("invoice.revoked");

    rig.mineQuickly(12);
    assertThat(attention()).isEqualTo("null");
    assertThat(raised()).containsExactly("revoked");
  }

  @Test
  void aResolutionOutlivesARestartAndBlocksButNotMoreMoney() {
    rig.mineQuickly(6, Coins.payment(1, 500_000));
    resolve();
    rig.restart();
    rig.mineQuickly(3);
    expire();
    assertThat(attention()).isEqualTo("null");
    assertThat(rig.invoice("order").at("/resolution/note").asText()).isEqualTo("done");

    rig.mineQuickly(9, Coins.payment(2, 100_000));
    rig.mineQuickly(9, Coins.payment(3, 100_000));
    assertThat(attention()).isEqualTo("overpaid");
    assertThat(raised())
        .as("one for each time that a person must look")
        .containsExactly("overpaid", "overpaid");
  }

  @Test
  void ownMoneyAtAnUnpaidInvoiceNeedsAPersonUntilItIsLostOrACustomerPays() {
    RawTx deposit = Coins.spend(Coins.coin(7), Coins.to(Coins.KIOSK, 400_000));
    rig.mineQuickly(6, deposit);
    rig.relay(Coins.spend(deposit.output(0), Coins.to(Coins.TILL, 390_000)));
    assertThat(attention()).isEqualTo("own_money");
    rig.relay(Coins.spend(deposit.output(0), Coins.to(Coins.PAYER, 380_000)));
    assertThat(attention()).isEqualTo("null");

    rig.mineQuickly(6, Coins.spend(deposit.output(0), Coins.to(Coins.TILL, 370_000)));
    rig.restart();
    assertThat(rig.invoice("order").path("own_sats").asLong()).isEqualTo(370_000);
    assertThat(attention()).isEqualTo("own_money");
    rig.mineQuickly(6, PAY);
    assertThat(attention()).isEqualTo("null");
  }

  @Test
  void aPaymentIsStuckAfterSixBlocksUntilItsFeeIsRaised() {
    rig.relay(PAY);
    rig.mineQuickly(3);
    rig.restart();
    rig.mineQuickly(2);
    assertThat(attention()).isEqualTo("null");
    assertThat(rig.invoice("order").hasNonNull("forecast")).isTrue();

    rig.mineQuickly(1);
    rig.restart();
    assertThat(attention()).isEqualTo("stuck");
    assertThat(rig.payment(ID).path("blocks_passed").asInt()).isEqualTo(6);
    assertThat(List.of(rig.payment(ID), rig.invoice("order")))
        .noneMatch(json -> json.hasNonNull("forecast"));

    RawTx bump =
        Coins.spend(Coins.coin(1), Coins.to(Coins.TILL, 250_000), Coins.to(Coins.PAYER, 1_000));
    rig.relay(bump);
    assertThat(attention()).isEqualTo("null");
    rig.mineQuickly(2);
    rig.mineQuickly(3, bump);
    assertThat(rig.payment(bump.output(0)).path("blocks_passed").asInt()).isEqualTo(2);
    assertThat(raised()).containsExactly("stuck");
  }

  private void cancel() {
    rig.store.tables().invoices().cancel("order");
    rig.restart();
    rig.mineQuickly(1);
  }

  @Test
  void dustNeitherReopensAResolvedInvoiceNorErasesItsNote() {
    rig.mineQuickly(6, Coins.payment(1, 500_000));
    resolve();
    rig.mineQuickly(9, Coins.payment(2, 12_500));
    rig.store.tables().invoices().resolve("order", null, rig.now);
    assertThat(attention()).isEqualTo("null");

    rig.mineQuickly(9, Coins.payment(3, Coins.DUST));
    assertThat(attention()).as("small sums add up").isEqualTo("overpaid");
    assertThat(rig.invoice("order").path("resolution").toString())
        .contains("\"note\":\"done\"", "\"safe_sats\":500000");
  }

  @Test
  void dustAloneDoesNotMakeAnAbandonedOrderUnderpaid() {
    rig.mineQuickly(6, Coins.payment(1, 999));
    expire();
    assertThat(attention()).isEqualTo("null");
  }

  @Test
  void aFurtherCauseIsToldBesideTheFirst() {
    RawTx deposit = Coins.spend(Coins.coin(7), Coins.to(Coins.KIOSK, 400_000));
    rig.mineQuickly(6, deposit, Coins.payment(1, 100_000));
    expire();
    rig.relay(Coins.spend(deposit.output(0), Coins.to(Coins.TILL, 390_000)));

    assertThat(forTheNotice()).containsExactly("invoice.attention", "invoice.attention");
    assertThat(rig.invoice("order").path("causes"))
        .extracting(JsonNode::asText)
        .containsExactly("underpaid", "own_money");
  }

  @ParameterizedTest
  @CsvSource({"250000, late", "237500, underpaid"})
  void cancellingAnInvoiceWithSafeMoneyIsToldAtOnceAndSoIsMoreMoneyAfterAResolution(
      long sats, String cause) {
    rig.mineQuickly(6, Coins.payment(1, sats));
    cancel();
    assertThat(attention()).isEqualTo(cause);
    assertThat(forTheNotice()).containsExactly("invoice.attention");

    resolve();
    rig.mineQuickly(9, Coins.payment(2, 250_000));
    assertThat(attention()).isEqualTo("late");
    assertThat(forTheNotice()).hasSize(2);
  }

  @Test
  void aStrangersStuckDustDoesNotMakeAnInvoiceStuck() {
    rig.relay(Coins.payment(2, Coins.DUST));
    rig.mineQuickly(7);
    rig.relay(PAY);

    assertThat(attention()).isEqualTo("null");
    assertThat(rig.invoice("order").hasNonNull("forecast")).isTrue();
  }

  @Test
  void withNoRecipientForItTheEventIsNotRaised() {
    restartWith("");
    rig.mineQuickly(6, Coins.payment(1, 500_000));

    assertThat(attention()).isEqualTo("overpaid");
    assertInvoice("paid", 500_000, 500_000, false, "processing", "paid");
  }
}
