package dev.confirmd.store;

import dev.confirmd.ledger.chain.ChainChanges;
import dev.confirmd.ledger.chain.ScanStart;
import dev.confirmd.ledger.event.NewEvent;
import dev.confirmd.ledger.invoice.Invoice;
import dev.confirmd.ledger.payment.PaymentChanges;
import dev.confirmd.ledger.watch.WatchChanges;
import dev.confirmd.store.tables.Restatements;
import java.time.Instant;
import java.util.List;
import java.util.Map;

/** All that one step has changed. {@link Store#commit} writes it in one transaction. */
public record StepChanges(
    Instant at,
    ScanStart scan,
    Ledgers ledgers,
    WatchChanges watches,
    Restatements.Changes restatements,
    Reported reported,
    List<NewEvent> events) {
  /** The changes to the chain, the payments and the invoices. */
  public record Ledgers(ChainChanges blocks, PaymentChanges payments, List<Invoice> invoices) {
    public static final Ledgers NONE =
        new Ledgers(ChainChanges.NONE, PaymentChanges.NONE, List.of());
  }

  /**
   * What the step's alarms have reported, so that they do not report it again.
   *
   * @param deliveries the numbers of deliveries that were given up
   * @param gapLimits by the id of the watch
   * @param rollback whether a loss of data was reported
   */
  public record Reported(List<Long> deliveries, Map<String, Integer> gapLimits, boolean rollback) {
    public static final Reported NONE = new Reported(List.of(), Map.of(), false);
  }

  /** A step that only raises events. */
  public static StepChanges of(Instant at, ScanStart scan, List<NewEvent> events) {
    return new StepChanges(
        at,
        scan,
        Ledgers.NONE,
        WatchChanges.NONE,
        Restatements.Changes.NONE,
        Reported.NONE,
        events);
  }

  /**
   * Whether committing it would store nothing but the time, given the scan's start as it is stored.
   */
  public boolean isEmpty(ScanStart savedScan) {
    return equals(of(at, savedScan, List.of()));
  }
}
