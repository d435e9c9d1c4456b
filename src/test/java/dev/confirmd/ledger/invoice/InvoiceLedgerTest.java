package dev.confirmd.ledger.invoice;

import static dev.confirmd.testing.MemoryTree.minute;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Splitter;
import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.bitcoin.Script;
import dev.confirmd.ledger.chain.ClockStart;
import dev.confirmd.ledger.payment.ChainPosition;
import dev.confirmd.ledger.payment.Creation;
import dev.confirmd.ledger.payment.Payment;
import dev.confirmd.ledger.payment.PaymentChanges;
import dev.confirmd.ledger.payment.PaymentState;
import dev.confirmd.ledger.payment.ReceivedOutput;
import dev.confirmd.ledger.payment.StepTime;
import dev.confirmd.testing.Coins;
import java.math.BigDecimal;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.ToIntFunction;
import org.bitcoinj.base.Sha256Hash;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * The life of an invoice for 1,000 sats, by docs/reference/events.md. It expires at minute 60, and
 * its money must be mined by minute 120.
 *
 * <p>Each word of a case is one step. a600:seen says that the payment a, of 600 sats, is now seen;
 * with ! before it, it came after the expiry. @61 moves the time, and so does ~61, out of sync.
 */
class InvoiceLedgerTest implements InvoiceArchive {
  private Invoice invoice = tolerating("0");

  private static Invoice tolerating(String share) {
    return Invoice.open(
        new InvoiceRequest(
            "order",
            Amount.ofSats(1000),
            new InvoiceRequest.Payee(Coins.TILL.text(), null),
            new InvoiceRequest.Terms(
                Duration.ofHours(1), Duration.ofHours(1), null, new BigDecimal(share)),
            InvoiceRequest.Order.NONE),
        null,
        Coins.TILL,
        null,
        "token",
        new Creation(minute(0), minute(0), 0));
  }

  private final Map<Outpoint, Payment> payments = new LinkedHashMap<>();

  @ParameterizedTest(name = "{0}")
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      nothing comes                      | @59                                      | OPEN       | false | ''
      nothing comes in time              | @60                                      | EXPIRED    | false | expired
      it does not expire out of sync     | ~600                                     | OPEN       | false | ''
      too little                         | a999:safe @60                            | EXPIRED    | false | expired
      enough is seen                     | a1000:seen                               | PROCESSING | false | processing
      it waits for blocks past expiry    | a1000:seen @90 a1000:safe                | PAID       | false | processing paid
      safe at first sight                | a1000:safe                               | PAID       | false | paid
      two parts, one of them safe        | a600:safe b400:confirming                | PROCESSING | false | processing
      two parts, both safe               | a600:safe b400:seen b400:safe            | PAID       | false | processing paid
      a replaced part counts once        | a600:seen a600:replaced b600:seen        | OPEN       | false | ''
      double spent while processing      | a1000:seen a1000:double_spent            | OPEN       | false | processing reopened
      the same, after its time           | a1000:seen @90 a1000:double_spent        | EXPIRED    | false | processing reopened expired
      revoked, and paid again            | a1000:safe a1000:seen a1000:safe         | PAID       | false | paid revoked paid
      revoked for good                   | a1000:safe a1000:double_spent            | OPEN       | false | paid revoked reopened
      an overpayment takes the loss      | a1000:safe b1000:safe a1000:double_spent | PAID       | false | paid
      paid after it expired              | @60 !a1000:seen !a1000:safe              | PAID       | true  | expired processing paid
      a part in time does not vouch      | a999:safe @60 !b1:safe                   | PAID       | true  | expired paid
      late money on top of enough        | a1000:safe @60 !b5:safe                  | PAID       | false | paid
      in time, but only late money safe  | a1000:seen @60 !b1000:safe               | PAID       | true  | processing paid
      mined just within confirm_within   | a1000:seen @120 a1000:safe               | PAID       | false | processing paid
      mined after confirm_within         | a1000:seen @121 a1000:safe               | PAID       | true  | processing paid
      paid, and then mined again too late | a1000:safe @121 a1000:safe              | PAID       | true  | paid revoked paid
      paid, and left with late money only | a1000:safe @60 !b1000:safe a1000:seen   | PAID       | true  | paid revoked paid
      """)
  void anInvoiceEndsAs(String name, String steps, InvoiceState state, boolean late, String told) {
    InvoiceLedger ledger = new InvoiceLedger(this);
    List<String> events = new ArrayList<>();
    Instant now = minute(0);
    for (String step : Splitter.on(' ').split(steps)) {
      PaymentChanges changes = PaymentChanges.NONE;
      if (step.contains(":")) {
        Payment after = payment(step, now);
        changes =
            new PaymentChanges(
                List.of(new PaymentChanges.Change(payments.get(after.id()), after)),
                Map.of(),
                PaymentChanges.Dust.NONE,
                List.of());
      } else {
        now = minute(Integer.parseInt(step.substring(1)));
      }
      InvoiceLedger.Settled settled =
          ledger.settle(changes, new StepTime(now, !step.startsWith("~"), minute(0), minute(0)));
      changes.payments().forEach(change -> payments.put(change.after().id(), change.after()));
      settled.invoices().forEach(changed -> invoice = changed);
      settled.events().stream()
          .filter(event -> !event.type().isOnRequest())
          .forEach(event -> events.add(event.type().id().substring("invoice.".length())));
    }

    assertThat(invoice.state()).isEqualTo(state);
    assertThat(invoice.late()).isEqualTo(late);
    assertThat(invoice.isRevoked())
        .isEqualTo(told.contains("revoked") && state != InvoiceState.PAID);
    assertThat(String.join(" ", events)).isEqualTo(told);
  }

  @ParameterizedTest(name = "{0}")
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          short by the tolerance        | 0.01   | a990:seen a990:safe       | PAID    | false | processing paid | 0
          short by a satoshi more       | 0.01   | a989:safe                 | OPEN    | false | ''              | 11
          part of a satoshi is none     | 0.0009 | a999:safe                 | OPEN    | false | ''              | 1
          the most that it can be       | 0.1    | a899:safe @60             | EXPIRED | false | expired         | 101
          enough came in time           | 0.01   | a990:safe @60 !b10:safe   | PAID    | false | paid            | 0
          enough only with late money   | 0.01   | a989:safe @60 !b1:safe    | PAID    | true  | expired paid    | 0
          """)
  void withATolerance(
      String name,
      String share,
      String steps,
      InvoiceState state,
      boolean late,
      String told,
      long due) {
    invoice = tolerating(share);
    anInvoiceEndsAs(name, steps, state, late, told);
    assertThat(balances(List.of(invoice), each -> 0).get(0).dueSats()).isEqualTo(due);
  }

  private Payment payment(String step, Instant now) {
    long sats = Long.parseLong(step.replaceAll("\\D", ""));
    PaymentState state = PaymentState.of(step.replaceFirst(".*:", ""));
    ChainPosition position =
        state == PaymentState.SEEN
            ? new ChainPosition.Unconfirmed(now, false)
            : state.isLost()
                ? new ChainPosition.Lost(state, null, null)
                : new ChainPosition.Mined(
                    state,
                    1,
                    Sha256Hash.ZERO_HASH,
                    now,
                    new ClockStart(now, false),
                    null,
                    0,
                    Map.of(),
                    0);
    Outpoint id = Coins.coin(step.replace("!", "").charAt(0));
    return new Payment(
        new ReceivedOutput(
            id,
            Coins.TILL.script(),
            sats,
            false,
            invoice.terms(null).terms(),
            now,
            0,
            step.startsWith("!") ? 0 : sats,
            ReceivedOutput.Kind.INCOME),
        position,
        0.001);
  }

  @Override
  public Map<String, Invoice> withoutPayments(Set<String> ids) {
    return Map.of("order", invoice);
  }

  @Override
  public List<InvoiceBalance> balances(List<Invoice> stored, ToIntFunction<Invoice> spare) {
    return List.of(new InvoiceBalance(stored.get(0), List.copyOf(payments.values()), Set.of()));
  }

  @Override
  public Map<Script, Invoice> payableTo(Set<Script> scripts) {
    return Map.of(Coins.TILL.script(), invoice);
  }

  @Override
  public void forEachScript(Consumer<Script> action) {
    action.accept(Coins.TILL.script());
  }

  @Override
  public List<String> cancelling() {
    return List.of();
  }

  @Override
  public Map<String, Instant> deadlines() {
    return Map.of("order", invoice.expiresAt());
  }
}
