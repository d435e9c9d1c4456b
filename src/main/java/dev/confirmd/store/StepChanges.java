package dev.confirmd.store;

import dev.confirmd.ledger.chain.ChainChanges;
import dev.confirmd.ledger.chain.ScanStart;
import dev.confirmd.ledger.event.NewEvent;
import dev.confirmd.ledger.invoice.Invoice;
import dev.confirmd.ledger.payment.PaymentChanges;
import dev.confirmd.ledger.watch.DerivedScripts;
import dev.confirmd.ledger.watch.Rescan;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * What one step of the daemon changed.
 *
 * @param rescans those that have moved; empty for one that has ended
 */
public record StepChanges(
    Instant at,
    ScanStart scan,
    ChainChanges blocks,
    List<DerivedScripts> derived,
    Map<Rescan.Slot, Optional<Rescan>> rescans,
    PaymentChanges changes,
    List<Invoice> invoices,
    List<NewEvent> events) {
  /** One that touches no block, watch, payment or invoice. */
  public static StepChanges of(Instant at, ScanStart scan, List<NewEvent> events) {
    return new StepChanges(
        at, scan, ChainChanges.NONE, List.of(), Map.of(), PaymentChanges.NONE, List.of(), events);
  }

  /** Whether it changes nothing, unless it is the scan's start. */
  public boolean isEmpty() {
    return blocks.isEmpty()
        && derived.isEmpty()
        && rescans.isEmpty()
        && changes.isEmpty()
        && invoices.isEmpty()
        && events.isEmpty();
  }
}
