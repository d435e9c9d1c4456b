package dev.confirmd.engine.commands;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.engine.watches.DepositAddresses;
import dev.confirmd.engine.watches.DerivationLog;
import dev.confirmd.engine.watches.Lookahead;
import dev.confirmd.engine.watches.OutputMatcher;
import dev.confirmd.engine.watches.WatchReadiness;
import dev.confirmd.ledger.chain.HeaderTree;
import dev.confirmd.ledger.invoice.InvoiceLedger;
import dev.confirmd.ledger.watch.Watch;
import dev.confirmd.ledger.watch.WatchIndex;
import dev.confirmd.store.Store;
import dev.confirmd.store.tables.SavedProgress;
import java.time.InstantSource;
import java.util.List;
import java.util.concurrent.Executor;

/**
 * The watches and invoices in memory, and the parts that act on them. It belongs to the state
 * thread. Other threads go through {@link Commands}.
 */
public record ShopState(
    Store store,
    WatchRegistry watches,
    WatchReadiness readiness,
    Lookahead lookahead,
    OutputMatcher matcher,
    UnusedAddresses unused,
    AddressIssuer addresses,
    InvoiceIssuer issuer,
    InvoiceLedger invoices) {
  /**
   * Loads the state from the store.
   *
   * @param progress is called repeatedly during long work, to show the watchdog that the thread is
   *     not stuck
   */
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
        new WatchIndex(store.tables().watches().descriptors()::find, new DerivationLog(progress));
    WatchReadiness readiness = new WatchReadiness(index, saved);
    InvoiceLedger invoices = new InvoiceLedger(store.tables().invoices());
    DepositAddresses deposits = new DepositAddresses(store.tables().addresses());
    WatchRegistry watches = new WatchRegistry(network, store, tree, index, readiness, deposits);
    watches.load(configured);
    UnusedAddresses unused =
        new UnusedAddresses(store, clock, tree, readiness, index, deposits, invoices);
    return new ShopState(
        store,
        watches,
        readiness,
        new Lookahead(index, readiness, deriver),
        new OutputMatcher(network, index, deposits, invoices, progress),
        unused,
        new AddressIssuer(network, index, unused, deposits),
        new InvoiceIssuer(network, store, unused, index, invoices),
        invoices);
  }
}
