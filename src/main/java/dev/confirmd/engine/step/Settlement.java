package dev.confirmd.engine.step;

import dev.confirmd.engine.commands.ShopState;
import dev.confirmd.ledger.chain.ChainChanges;
import dev.confirmd.ledger.chain.HeaderTree;
import dev.confirmd.ledger.chain.ScanStart;
import dev.confirmd.ledger.event.NewEvent;
import dev.confirmd.ledger.invoice.InvoiceLedger;
import dev.confirmd.ledger.payment.PaymentChanges;
import dev.confirmd.ledger.payment.PaymentLedger;
import dev.confirmd.ledger.payment.PaymentRules;
import dev.confirmd.ledger.payment.StepTime;
import dev.confirmd.ledger.report.EventFactory;
import dev.confirmd.ledger.report.PaymentJson;
import dev.confirmd.node.sync.BlockApplier;
import dev.confirmd.store.StepChanges;
import java.util.List;

/** The phase that judges the payments and then the invoices, and makes an event of each change. */
record Settlement(
    PaymentRules rules,
    HeaderTree tree,
    BlockApplier applier,
    PaymentLedger ledger,
    ShopState shop,
    EventFactory eventFactory) {
  /**
   * What the phase has changed.
   *
   * @param scan the height or time from which blocks are scanned
   * @param dustWasDue whether deferred dust was waiting to become payments
   */
  record Result(
      ScanStart scan, StepChanges.Ledgers changes, List<NewEvent> events, boolean dustWasDue) {
    static Result none(ScanStart savedScan) {
      return new Result(savedScan, StepChanges.Ledgers.NONE, List.of(), false);
    }
  }

  Result settle(StepTime time, Committed committed) {
    correctScanStart(time, committed.scan());
    ChainChanges blocks = tree.unsaved();
    if (committed.isRewrittenBy(blocks)) {
      ledger.reconsider();
    }
    if (!blocks.isEmpty()) {
      ledger.branchesChanged();
    }
    boolean dustWasDue = ledger.hasDustDue();
    PaymentChanges payments = ledger.settle(time);
    InvoiceLedger.Settled invoices = shop.invoices().settle(payments, time);
    return new Result(
        applier.scanStart(),
        new StepChanges.Ledgers(blocks, payments, invoices.invoices()),
        eventFactory.ofStep(
            payments.events(),
            invoices.events(),
            new PaymentJson(rules, tree.view(), time.now(), time.inSync(), tree::applied)),
        dustWasDue);
  }

  /**
   * Rescans the blocks that a first start skipped by mistake, either because the system clock was
   * wrong or because {@code start_height} is above the tip. Such a {@code start_height} is ignored.
   */
  private void correctScanStart(StepTime time, ScanStart saved) {
    ScanStart scan = applier.scanStart();
    boolean justFound = saved.height() == null && scan.height() != null;
    if (justFound || (time.inSync() && !scan.coversFrom(tree.tip().height() + 1))) {
      int height = tree.heightSince(scan.timeAsOf(time.now()));
      if (!scan.coversFrom(height)) {
        shop.watches().readFrom(height);
        applier.scanFrom(height);
      }
    }
  }
}
