package dev.confirmd.engine.step;

import com.google.common.collect.Lists;
import dev.confirmd.ledger.chain.ChainView;
import dev.confirmd.ledger.chain.HeaderTree;
import dev.confirmd.ledger.chain.ScanStart;
import dev.confirmd.ledger.event.CommittedEvent;
import dev.confirmd.ledger.event.EventType;
import dev.confirmd.ledger.event.NewEvent;
import dev.confirmd.ledger.invoice.Invoice;
import dev.confirmd.ledger.invoice.InvoiceEvent;
import dev.confirmd.ledger.invoice.InvoiceState;
import dev.confirmd.ledger.payment.ChainHistories;
import dev.confirmd.ledger.payment.Histories;
import dev.confirmd.ledger.payment.Payment;
import dev.confirmd.ledger.payment.PaymentEvent;
import dev.confirmd.ledger.payment.PaymentRules;
import dev.confirmd.ledger.payment.Race;
import dev.confirmd.ledger.report.EventFactory;
import dev.confirmd.ledger.report.PluginRouting;
import dev.confirmd.store.Page;
import dev.confirmd.store.Restatements;
import dev.confirmd.store.StepChanges;
import dev.confirmd.store.Store;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import org.bitcoinj.base.Sha256Hash;
import org.jspecify.annotations.Nullable;

/**
 * Tells the shop how things stand after a restore. The shop may have heard events that the backup
 * lacks, so it is sent {@code safe} or {@code paid} for all that is, and {@code revoked} for all
 * that is not, among the payments and invoices that could have changed meanwhile.
 *
 * <p>A restated {@code safe} must meet the safe rule as a first one does. One that does not waits
 * for a later block, and so does its invoice.
 */
final class Restater {
  private static final int AT_ONCE = 200;

  private final Store store;
  private final EventFactory factory;
  private final EngineSettings settings;
  private final PaymentRules rules;
  private final HeaderTree tree;

  /** How far the payments have been gone through at this tip. Null once all have. */
  private @Nullable Long cursor = 0L;

  /** The tip at which nothing more could be restated. */
  private @Nullable Sha256Hash stalledAt;

  private boolean finished;

  Restater(
      Store store,
      EventFactory factory,
      EngineSettings settings,
      PaymentRules rules,
      HeaderTree tree) {
    this.store = store;
    this.factory = factory;
    this.settings = settings;
    this.rules = rules;
    this.tree = tree;
  }

  /**
   * Restates a few, and returns what it has committed. Call it in sync, caught up, and with all
   * else committed.
   */
  List<CommittedEvent> proceed(ScanStart savedScan, Instant now) {
    if (finished || tree.tip().hash().equals(stalledAt)) {
      return List.of();
    }
    return store.write(
        tables -> {
          tables.restatements().endReplay();
          List<NewEvent> events = cursor != null ? ofPayments(cursor, now) : ofInvoices(now);
          return events.isEmpty()
              ? List.of()
              : store.commit(
                  StepChanges.of(now, savedScan, events.stream().map(factory::restated).toList()));
        });
  }

  private List<NewEvent> ofPayments(long after, Instant now) {
    Page<Payment> marked = store.tables().restatements().payments(after, AT_ONCE);
    cursor = marked.next();
    ChainView view = tree.view();
    Histories histories = new ChainHistories(rules, tree::applied);
    List<PaymentEvent> events = new ArrayList<>();
    for (Payment payment : marked.items()) {
      Race race = rules.race(payment, view, histories, now);
      if (!payment.state().isReleased() || payment.received().change()) {
        events.add(new PaymentEvent(EventType.PAYMENT_REVOKED, payment, null, null));
      } else if (rules.allowsRelease(payment, race, race.policy().attackerShare(), view)) {
        events.add(new PaymentEvent(EventType.PAYMENT_SAFE, payment, null, null));
      }
    }
    store.tables().restatements().unmark(Lists.transform(events, PaymentEvent::payment), List.of());
    return factory.ofStep(
        events,
        List.of(),
        settings.plugins().apply(store.tables()),
        rules,
        view,
        now,
        tree::applied);
  }

  private List<NewEvent> ofInvoices(Instant now) {
    Restatements restatements = store.tables().restatements();
    List<Invoice> marked = restatements.invoices(AT_ONCE);
    restatements.unmark(List.of(), marked);
    if (marked.size() < AT_ONCE) {
      finished = restatements.isEmpty();
      stalledAt = tree.tip().hash();
      cursor = 0L;
    }
    List<InvoiceEvent> events =
        marked.stream()
            .map(
                invoice ->
                    new InvoiceEvent(
                        invoice.state() == InvoiceState.PAID
                            ? EventType.INVOICE_PAID
                            : EventType.INVOICE_REVOKED,
                        store.tables().invoices().balance(invoice),
                        null))
            .toList();
    // A plugin fails the order on a revocation, which must not befall one that is merely unpaid.
    Set<String> neverPaid =
        marked.stream()
            .filter(invoice -> !invoice.wasPaid())
            .map(Invoice::id)
            .collect(Collectors.toSet());
    PluginRouting plugins = settings.plugins().apply(store.tables());
    return factory.ofStep(
        List.of(),
        events,
        (type, id, late) -> neverPaid.contains(id) ? List.of() : plugins.takersOf(type, id, late),
        rules,
        tree.view(),
        now,
        tree::applied);
  }
}
