package dev.confirmd.engine.step;

import dev.confirmd.ledger.chain.ChainView;
import dev.confirmd.ledger.chain.HeaderTree;
import dev.confirmd.ledger.event.EventType;
import dev.confirmd.ledger.event.NewEvent;
import dev.confirmd.ledger.invoice.Invoice;
import dev.confirmd.ledger.invoice.InvoiceEvent;
import dev.confirmd.ledger.invoice.InvoiceState;
import dev.confirmd.ledger.payment.Payment;
import dev.confirmd.ledger.payment.PaymentEvent;
import dev.confirmd.ledger.payment.PaymentRules;
import dev.confirmd.ledger.payment.Race;
import dev.confirmd.ledger.report.EventFactory;
import dev.confirmd.ledger.report.PaymentJson;
import dev.confirmd.store.StepChanges;
import dev.confirmd.store.Store;
import dev.confirmd.store.db.Page;
import dev.confirmd.store.tables.Restatements;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.bitcoinj.base.Sha256Hash;
import org.jspecify.annotations.Nullable;

/**
 * The phase that restates payments and invoices after a restore, because the shop may have received
 * events that the backup lacks. For each payment or invoice that could have changed since the
 * backup, the shop is sent {@code safe} or {@code paid} if that is its state, and {@code revoked}
 * otherwise.
 *
 * <p>A restated {@code safe} must meet the safe rule, just like the original event. Until it does,
 * both the payment and its invoice wait for a later block.
 */
final class Restater {
  /** What the phase has changed. */
  record Result(Restatements.Changes changes, List<NewEvent> events) {
    static final Result NONE = new Result(Restatements.Changes.NONE, List.of());
  }

  private enum Stage {
    REPLAYING,
    PAYMENTS,
    INVOICES,
    FINISHED
  }

  private static final int AT_ONCE = 200;

  private final Store.Tables tables;
  private final EventFactory factory;
  private final PaymentRules rules;
  private final HeaderTree tree;

  private Stage stage;
  private long paymentsCursor;

  /**
   * The tip at which the last pass over the marked payments and invoices ended. The next pass waits
   * for a new tip.
   */
  private @Nullable Sha256Hash passEndedAt;

  Restater(Store.Tables tables, EventFactory factory, PaymentRules rules, HeaderTree tree) {
    this.tables = tables;
    this.factory = factory;
    this.rules = rules;
    this.tree = tree;
    this.stage = tables.restatements().isReplaying() ? Stage.REPLAYING : Stage.PAYMENTS;
  }

  /**
   * Restates the next batch of payments or invoices. The first time that the daemon is caught up
   * after a restore, it only records that the replay of the chain has ended.
   */
  Result next(Moment moment, boolean caughtUp, Settlement.Result ledgers) {
    if (stage == Stage.FINISHED
        || !moment.settles()
        || !moment.inSync()
        || !caughtUp
        || ledgers.dustWasDue()) {
      return Result.NONE;
    }
    if (stage == Stage.REPLAYING) {
      stage = Stage.PAYMENTS;
      return new Result(Restatements.Changes.END_OF_REPLAY, List.of());
    }
    // Restatements are read from the store, which is stale if this step has changed anything.
    if (!ledgers.changes().equals(StepChanges.Ledgers.NONE)
        || tree.tip().hash().equals(passEndedAt)) {
      return Result.NONE;
    }
    if (tables.restatements().isEmpty()) {
      stage = Stage.FINISHED;
      return Result.NONE;
    }
    PaymentJson json =
        new PaymentJson(rules, tree.view(), moment.now(), moment.inSync(), tree::applied);
    return stage == Stage.PAYMENTS ? nextPayments(json, moment.now()) : nextInvoices(json);
  }

  private Result nextPayments(PaymentJson json, Instant now) {
    Page<Payment> marked = tables.restatements().payments(paymentsCursor, AT_ONCE);
    paymentsCursor = Objects.requireNonNullElse(marked.next(), 0L);
    stage = marked.next() == null ? Stage.INVOICES : Stage.PAYMENTS;
    ChainView view = tree.view();
    List<PaymentEvent> events = new ArrayList<>();
    for (Payment payment : marked.items()) {
      Race race = rules.race(payment, view, json.histories(), now);
      if (!payment.state().isReleased() || payment.received().change()) {
        events.add(new PaymentEvent(EventType.PAYMENT_REVOKED, payment, null, null));
      } else if (rules.allowsRelease(payment, race, race.policy().attackerShare(), view)) {
        events.add(new PaymentEvent(EventType.PAYMENT_SAFE, payment, null, null));
      }
    }
    return new Result(
        new Restatements.Changes(
            false, events.stream().map(event -> event.payment().id()).toList(), List.of()),
        factory.ofRestatements(events, List.of(), json));
  }

  private Result nextInvoices(PaymentJson json) {
    List<Invoice> marked = tables.restatements().invoices(AT_ONCE);
    if (marked.size() < AT_ONCE) {
      stage = Stage.PAYMENTS;
      passEndedAt = tree.tip().hash();
    }
    List<InvoiceEvent> events =
        tables.invoices().balances(marked).stream()
            .map(
                balance ->
                    new InvoiceEvent(
                        balance.invoice().state() == InvoiceState.PAID
                            ? EventType.INVOICE_PAID
                            : EventType.INVOICE_REVOKED,
                        balance,
                        null))
            .toList();
    return new Result(
        new Restatements.Changes(false, List.of(), marked.stream().map(Invoice::id).toList()),
        factory.ofRestatements(List.of(), events, json));
  }
}
