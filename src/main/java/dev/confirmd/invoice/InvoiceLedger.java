package dev.confirmd.invoice;

import dev.confirmd.bitcoin.FingerprintTable;
import dev.confirmd.bitcoin.Script;
import dev.confirmd.event.EventType;
import dev.confirmd.payment.Payment;
import dev.confirmd.payment.PaymentChanges;
import dev.confirmd.payment.StepTime;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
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

/**
 * Keeps each invoice's state true to its payments.
 *
 * <ul>
 *   <li>An address serves one invoice ever, and is watched for it ever after.
 *   <li>Enough safe money is {@code paid}, whenever it came. Enough live money is {@code
 *       processing}, and does not expire.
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

  private final InvoiceArchive archive;
  private final FingerprintTable scripts = new FingerprintTable(0);
  private final NavigableSet<Deadline> deadlines =
      new TreeSet<>(Comparator.comparing(Deadline::at).thenComparing(Deadline::id));

  private final List<String> cancelling;

  public InvoiceLedger(InvoiceArchive archive) {
    this.cancelling = new ArrayList<>(archive.cancelling());
    this.archive = archive;
    archive.forEachScript(script -> scripts.add(script.fingerprint()));
    reloadDeadlines();
  }

  /** For when invoices have been given other times in the archive. */
  public void reloadDeadlines() {
    deadlines.clear();
    archive.deadlines().forEach((id, at) -> deadlines.add(new Deadline(at, id)));
  }

  /** Takes an invoice that has just been stored. */
  public void add(Invoice invoice) {
    scripts.add(invoice.address().script().fingerprint());
    deadlines.add(new Deadline(invoice.expiresAt(), invoice.id()));
  }

  /** Takes an invoice that has just been stored as cancelled. */
  public void cancelled(String id) {
    cancelling.add(id);
  }

  /** False means that no invoice has a script with this fingerprint. */
  public boolean mayHave(long fingerprint) {
    return scripts.contains(fingerprint);
  }

  public Optional<Invoice> payableTo(Script script) {
    return mayHave(script.fingerprint()) ? archive.payableTo(script) : Optional.empty();
  }

  /** Ends a step, from what it did to the payments. */
  public Settled settle(PaymentChanges payments, StepTime time) {
    Map<String, List<Payment>> touched = new LinkedHashMap<>();
    for (PaymentChanges.Change change : payments.payments()) {
      // A payment may have left its invoice, but never joins one.
      Payment was = Objects.requireNonNullElse(change.before(), change.after());
      String id = was.received().terms().invoiceId();
      if (id != null) {
        touched.computeIfAbsent(id, unused -> new ArrayList<>()).add(change.after());
      }
    }
    Set<String> due = new LinkedHashSet<>();
    if (time.inSync()) {
      // Those between the two have run out, but their money may yet show.
      takePassed(deadlines, time, due);
      takePassed(deadlines.tailSet(new Deadline(time.inSyncSince().plusNanos(1), "")), time, due);
    }
    due.forEach(id -> touched.putIfAbsent(id, List.of()));
    cancelling.forEach(id -> touched.putIfAbsent(id, List.of()));
    cancelling.clear();
    List<Invoice> invoices = new ArrayList<>();
    List<InvoiceEvent> events = new ArrayList<>();
    touched.forEach(
        (id, changed) -> {
          InvoiceBalance before = archive.find(id).orElseThrow().updatedBy(changed);
          InvoiceBalance closed =
              due.contains(id) && before.invoice().closedAt() == null
                  ? before.with(before.invoice().closed(time.now()))
                  : before;
          Invoice after = judge(closed, time.inSync(), events);
          if (after.cancellation() == Cancellation.ASKED) {
            after = after.cancellationTold();
            events.add(new InvoiceEvent(EventType.INVOICE_CANCELLED, before.with(after), null));
          }
          if (!after.equals(before.invoice())) {
            invoices.add(after);
          }
          if (after.closedAt() != null && after.state() == InvoiceState.OPEN) {
            deadlines.add(new Deadline(after.expiresAt(), id)); // It expires once we are in sync.
          }
        });
    return new Settled(invoices, events);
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

  private static Invoice judge(InvoiceBalance balance, boolean inSync, List<InvoiceEvent> events) {
    Invoice invoice = balance.invoice();
    InvoiceState was = invoice.state();
    long sats = invoice.charge().enoughSats();
    InvoiceState state =
        balance.safeSats() >= sats
            ? InvoiceState.PAID
            : balance.seenSats() >= sats
                ? InvoiceState.PROCESSING
                : was == InvoiceState.EXPIRED ? InvoiceState.EXPIRED : InvoiceState.OPEN;
    InvoiceBalance now = balance.with(invoice.in(state, balance.isLateWhen(state)));
    if (was == InvoiceState.PAID && state != InvoiceState.PAID) {
      events.add(new InvoiceEvent(EventType.INVOICE_REVOKED, now, null));
    }
    if (was.isCovered() && !state.isCovered()) {
      events.add(new InvoiceEvent(EventType.INVOICE_REOPENED, now, null));
    }
    if (!was.isCovered() && state == InvoiceState.PROCESSING) {
      events.add(new InvoiceEvent(EventType.INVOICE_PROCESSING, now, null));
    }
    if (was != InvoiceState.PAID && state == InvoiceState.PAID) {
      events.add(new InvoiceEvent(EventType.INVOICE_PAID, now, now.completingBlock()));
    }
    if (state == InvoiceState.OPEN && invoice.closedAt() != null && inSync) {
      now = now.with(invoice.in(InvoiceState.EXPIRED, false));
      events.add(new InvoiceEvent(EventType.INVOICE_EXPIRED, now, null));
    }
    return now.invoice();
  }
}
