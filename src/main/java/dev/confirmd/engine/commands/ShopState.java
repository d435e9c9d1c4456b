package dev.confirmd.engine.commands;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.ledger.chain.HeaderTree;
import dev.confirmd.ledger.invoice.InvoiceLedger;
import dev.confirmd.ledger.watch.Watch;
import dev.confirmd.ledger.watch.WatchIndex;
import dev.confirmd.store.SavedProgress;
import dev.confirmd.store.Store;
import java.time.InstantSource;
import java.util.List;
import java.util.concurrent.Executor;

/**
 * The watches and invoices in memory, and the parts that act on them. It belongs to the state
 * thread. Other threads go through {@link Commands}.
 */
public record ShopState(
    WatchRegistry watches,
    Rescans rescans,
    Lookahead lookahead,
    OutputMatcher matcher,
    InvoiceIssuer issuer,
    InvoiceReadiness readiness,
    InvoiceLedger invoices) {

  /** Loads it from the store. {@code progress} is told as long work goes on. */
  public static ShopState load(
      Network network,
      List<Watch> configured,
      Store store,
      SavedProgress saved,
      InstantSource clock,
      HeaderTree tree,
      Executor deriver,
      Runnable progress) {
    WatchIndex index =
        new WatchIndex(store.tables().watches()::derived, new DerivationLog(progress));
    Rescans rescans = new Rescans(index::isShort);
    InvoiceReadiness readiness = new InvoiceReadiness(store, saved, index, rescans);
    InvoiceLedger invoices = new InvoiceLedger(store.tables().invoices());
    WatchRegistry watches = new WatchRegistry(network, store, tree, index, rescans, readiness);
    watches.load(configured);
    return new ShopState(
        watches,
        rescans,
        new Lookahead(index, rescans, readiness, deriver),
        new OutputMatcher(network, index, invoices, progress),
        new InvoiceIssuer(network, store, clock, tree, readiness, index, invoices, rescans),
        readiness,
        invoices);
  }
}
