package dev.confirmd.ledger.invoice;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Lists;
import dev.confirmd.bitcoin.FingerprintTable;
import dev.confirmd.bitcoin.Script;
import dev.confirmd.ledger.event.EventType;
import dev.confirmd.ledger.payment.DeferredDust;
import dev.confirmd.ledger.payment.Lookup;
import dev.confirmd.ledger.payment.Payment;
import dev.confirmd.ledger.payment.PaymentChanges;
import dev.confirmd.ledger.payment.ReceivedOutput;
import dev.confirmd.ledger.payment.StepTime;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * Keeps each invoice's state consistent with its payments.
 *
 * <ul>
 *   <li>An address is only ever used for one invoice, and stays watched for that invoice for good.
 *   <li>An invoice with enough safe money is {@code paid}, however late the money came. With enough
 *       money that is not lost, it is {@code processing}, and does not expire.
 *   <li>{@code paid} and {@code revoked} alternate.
 *   <li>What {@link #settle} returns must be in the archive before it is called again.
 * </ul>
 */
public final class InvoiceLedger {
  /** What one step did. */
  public record Settled(List<Invoice> invoices, List<InvoiceEvent> events) {
    public static final Settled NONE = new Settled(List.of(), List.of());
  }

  private record Deadline(Instant at, String id) {}

  /** An event, before the invoice's payments have been listed for it. */
  private record News(EventType type, Invoice invoice) {}

  /** What a step has done to one invoice's money. */
  private static final class Movements {
    final List<PaymentChanges.Change> payments = new ArrayList<>();
    final List<DeferredDust> dustRemoved = new ArrayList<>();
    final List<DeferredDust> dustAdded = new ArrayList<>();

    Invoice applyTo(Invoice invoice) {
      Tally tally = invoice.tally();
      for (PaymentChanges.Change change : payments) {
        tally =
            tally.minus(Tally.of(change.before(), invoice)).plus(Tally.of(change.after(), invoice));
      }
      for (DeferredDust dust : dustRemoved) {
        tally = tally.minus(Tally.of(dust, invoice));
      }
      for (DeferredDust dust : dustAdded) {
        tally = tally.plus(Tally.of(dust, invoice));
      }
      return invoice.counted(tally);
    }
  }

  private final InvoiceArchive archive;
  private final Lookup<Script, Invoice> byScript;
  private final FingerprintTable scripts = new FingerprintTable(0);
  private final NavigableSet<Deadline> deadlines =
      new TreeSet<>(Comparator.comparing(Deadline::at).thenComparing(Deadline::id));

  private final List<String> cancelling;

  public InvoiceLedger(InvoiceArchive archive) {
    this.cancelling = new ArrayList<>(archive.cancelling());
    this.archive = archive;
    this.byScript = new Lookup<>(archive::payableTo);
    archive.forEachScript(script -> scripts.add(script.fingerprint()));
    reloadDeadlines();
  }

  /** Reads the deadlines again. Call it after they have been changed in the archive. */
  public void reloadDeadlines() {
    deadlines.clear();
    archive.deadlines().forEach((id, at) -> deadlines.add(new Deadline(at, id)));
  }

  /** Starts tracking an invoice that has just been stored. */
  public void add(Invoice invoice) {
    scripts.add(invoice.address().script().fingerprint());
    deadlines.add(new Deadline(invoice.expiresAt(), invoice.id()));
  }

  /** Has the next step raise the event for an invoice that has just been stored as cancelled. */
  public void cancelled(String id) {
    cancelling.add(id);
  }

  /** False means that no invoice has a script with this fingerprint. */
  public boolean mayHave(long fingerprint) {
    return scripts.contains(fingerprint);
  }

  public Optional<Invoice> payableTo(Script script) {
    return mayHave(script.fingerprint()) ? byScript.find(script) : Optional.empty();
  }

  /**
   * Has {@link #payableTo} read the invoices of these scripts together, and keep them until {@link
   * #forget}.
   */
  public void expect(Supplier<Stream<Script>> coming) {
    byScript.expect(() -> coming.get().filter(script -> mayHave(script.fingerprint())));
  }

  public void forget() {
    byScript.forget();
  }

  /**
   * Ends a step by applying its payment changes, and any expiries and cancellations, to the
   * invoices.
   */
  public Settled settle(PaymentChanges payments, StepTime time) {
    Map<String, Movements> touched = byInvoice(payments);
    Set<String> due = new LinkedHashSet<>();
    if (time.inSync()) {
      // Deadlines from before this period in sync may have to wait for payments that the node has
      // not seen yet. The second call skips them, so that they do not block later deadlines.
      takePassed(deadlines, time, due);
      takePassed(deadlines.tailSet(new Deadline(time.inSyncSince().plusNanos(1), "")), time, due);
    }
    due.forEach(id -> touched.putIfAbsent(id, new Movements()));
    cancelling.forEach(id -> touched.putIfAbsent(id, new Movements()));
    cancelling.clear();
    Map<String, Invoice> stored = archive.withoutPayments(touched.keySet());
    Lookup<String, InvoiceBalance> listed =
        new Lookup<>(ids -> balancesAfter(ids, stored, touched));
    listed.expect(
        () ->
            stored.values().stream()
                .filter(invoice -> time.hasPassed(invoice.holdsUntil()))
                .map(Invoice::id));
    List<Invoice> invoices = new ArrayList<>();
    List<News> allNews = new ArrayList<>();
    touched.forEach(
        (id, movements) -> {
          Invoice before = requireNonNull(stored.get(id));
          Invoice counted = movements.applyTo(before);
          List<News> news = new ArrayList<>();
          Invoice after =
              judge(
                  due.contains(id) && before.closedAt() == null
                      ? counted.closed(time.now())
                      : counted,
                  time.inSync(),
                  news);
          if (hasBecomeOverdue(before, after, time, () -> listed.find(id).orElseThrow())) {
            after = after.asOverdue();
            news.add(new News(EventType.INVOICE_OVERDUE, after));
          }
          if (after.cancellation() == Cancellation.ASKED) {
            after = after.cancellationTold();
            news.add(new News(EventType.INVOICE_CANCELLED, after));
          }
          after = reviewed(before, after, news);
          if (!after.equals(before)) {
            invoices.add(after);
          }
          for (News each : news) {
            allNews.add(
                new News(each.type(), each.invoice().withAttention(after.review().attention())));
          }
          before.deadline().ifPresent(at -> deadlines.remove(new Deadline(at, id)));
          after
              .deadline()
              .filter(at -> !time.hasPassed(at))
              .ifPresent(at -> deadlines.add(new Deadline(at, id)));
        });
    Map<String, InvoiceBalance> balances =
        listed.findAll(Lists.transform(allNews, each -> each.invoice().id()));
    return new Settled(
        invoices,
        allNews.stream()
            .map(
                each ->
                    InvoiceEvent.of(
                        each.type(),
                        requireNonNull(balances.get(each.invoice().id())).with(each.invoice())))
            .toList());
  }

  /** Lists the payments of these invoices, as they will be once the step is stored. */
  private Map<String, InvoiceBalance> balancesAfter(
      Set<String> ids, Map<String, Invoice> stored, Map<String, Movements> touched) {
    Function<Invoice, Movements> movementsOf = invoice -> requireNonNull(touched.get(invoice.id()));
    Map<String, InvoiceBalance> balances = new HashMap<>();
    for (InvoiceBalance before :
        archive.balances(
            ids.stream().map(id -> requireNonNull(stored.get(id))).toList(),
            invoice -> movementsOf.apply(invoice).payments.size())) {
      Movements movements = movementsOf.apply(before.invoice());
      balances.put(
          before.invoice().id(),
          before.updatedBy(
              movements.applyTo(before.invoice()),
              Lists.transform(movements.payments, PaymentChanges.Change::after)));
    }
    return balances;
  }

  /**
   * Whether the shop has been told that enough money came in time, and that money can no longer pay
   * the invoice in time.
   */
  private static boolean hasBecomeOverdue(
      Invoice before, Invoice after, StepTime time, Supplier<InvoiceBalance> listed) {
    return after.isProcessingInTime()
        ? time.hasPassed(after.holdsUntil()) && !listed.get().isMinedInTime()
        : before.isProcessingInTime() && after.state() == InvoiceState.PROCESSING;
  }

  private Map<String, Movements> byInvoice(PaymentChanges changes) {
    Map<String, Movements> touched = new LinkedHashMap<>();
    Function<ReceivedOutput, Optional<Movements>> of =
        output ->
            Optional.ofNullable(output.terms().invoiceId())
                .map(id -> touched.computeIfAbsent(id, unused -> new Movements()));
    expect(
        () ->
            changes.payments().stream()
                .filter(InvoiceLedger::movesOwnMoney)
                .map(change -> change.after().received().script()));
    for (PaymentChanges.Change change : changes.payments()) {
      // A payment may have left its invoice, but never joins one.
      of.apply(Objects.requireNonNullElse(change.before(), change.after()).received())
          .or(
              () ->
                  reachedByOwnMoney(change)
                      .map(id -> touched.computeIfAbsent(id, unused -> new Movements())))
          .ifPresent(movements -> movements.payments.add(change));
    }
    forget();
    for (DeferredDust dust : changes.dust().removed()) {
      of.apply(dust.first()).ifPresent(movements -> movements.dustRemoved.add(dust));
    }
    for (DeferredDust dust : changes.dust().added()) {
      of.apply(dust.first()).ifPresent(movements -> movements.dustAdded.add(dust));
    }
    return touched;
  }

  /** The id of the invoice at whose address the change has moved the merchant's own money. */
  private Optional<String> reachedByOwnMoney(PaymentChanges.Change change) {
    return movesOwnMoney(change)
        ? payableTo(change.after().received().script()).map(Invoice::id)
        : Optional.empty();
  }

  /** Whether a transfer of the merchant's has come, gone or changed its kind. */
  private static boolean movesOwnMoney(PaymentChanges.Change change) {
    Payment before = change.before();
    Payment after = change.after();
    return after.received().own()
        && (before == null
            || before.received().kind() != after.received().kind()
            || before.state().isLost() != after.state().isLost());
  }

  /**
   * Asks for attention when the invoice's situation has changed, and withdraws that when no cause
   * is left.
   */
  private static Invoice reviewed(Invoice before, Invoice after, List<News> news) {
    List<Attention> causes = Attention.causesOf(after);
    if (causes.isEmpty()) {
      return after.withAttention(null);
    }
    if (Attention.isNews(before, after)) {
      news.add(new News(EventType.INVOICE_ATTENTION, after));
    } else if (before.review().attention() == null) {
      return after;
    }
    return after.withAttention(causes.get(0));
  }

  private static void takePassed(Set<Deadline> earliestFirst, StepTime time, Set<String> due) {
    for (Iterator<Deadline> each = earliestFirst.iterator(); each.hasNext(); ) {
      Deadline deadline = each.next();
      if (!time.hasPassed(deadline.at())) {
        return;
      }
      each.remove();
      due.add(deadline.id());
    }
  }

  private static Invoice judge(Invoice invoice, boolean inSync, List<News> news) {
    InvoiceState was = invoice.state();
    long sats = invoice.charge().enoughSats();
    InvoiceState state =
        invoice.tally().safeSats() >= sats
            ? InvoiceState.PAID
            : invoice.tally().seenSats() >= sats
                ? InvoiceState.PROCESSING
                : was == InvoiceState.EXPIRED ? InvoiceState.EXPIRED : InvoiceState.OPEN;
    Invoice now = invoice.in(state, invoice.isLateWhen(state));
    if (was == InvoiceState.PAID && state == InvoiceState.PAID && now.late() && !invoice.late()) {
      // The shop was told that the invoice was paid on time. Revoke that, and report it again as
      // paid late.
      news.add(new News(EventType.INVOICE_REVOKED, now.in(InvoiceState.PROCESSING, true)));
      news.add(new News(EventType.INVOICE_PAID, now));
    }
    if (was == InvoiceState.PAID && state == InvoiceState.PAID && invoice.late() && !now.late()) {
      news.add(new News(EventType.INVOICE_TIMELY, now));
    }
    if (was == InvoiceState.PAID && state != InvoiceState.PAID) {
      news.add(new News(EventType.INVOICE_REVOKED, now));
    }
    if (was.isCovered() && !state.isCovered()) {
      news.add(new News(EventType.INVOICE_REOPENED, now));
    }
    if (!was.isCovered() && state == InvoiceState.PROCESSING) {
      news.add(new News(EventType.INVOICE_PROCESSING, now));
    }
    if (was != InvoiceState.PAID && state == InvoiceState.PAID) {
      news.add(new News(EventType.INVOICE_PAID, now));
    }
    if (state == InvoiceState.OPEN && invoice.closedAt() != null && inSync) {
      now = invoice.in(InvoiceState.EXPIRED, false);
      news.add(new News(EventType.INVOICE_EXPIRED, now));
    }
    return now;
  }
}
