package dev.confirmd.engine.watches;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.Script;
import dev.confirmd.bitcoin.Tx;
import dev.confirmd.ledger.invoice.InvoiceLedger;
import dev.confirmd.ledger.payment.InvoiceTerms;
import dev.confirmd.ledger.payment.Payees;
import dev.confirmd.ledger.payment.PaymentTerms;
import dev.confirmd.ledger.watch.Watch;
import dev.confirmd.ledger.watch.WatchIndex;
import dev.confirmd.wallet.descriptor.Address;
import java.util.Collections;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Tells the payment ledger which watch or invoice an output is for. */
public final class OutputMatcher implements Payees {
  private final Network network;
  private final WatchIndex watches;
  private final InvoiceLedger invoices;
  private final Runnable progress;

  public OutputMatcher(
      Network network, WatchIndex watches, InvoiceLedger invoices, Runnable progress) {
    this.network = network;
    this.watches = watches;
    this.invoices = invoices;
    this.progress = progress;
  }

  @Override
  public boolean mayHave(long fingerprint) {
    return watches.mayHave(fingerprint) || invoices.mayHave(fingerprint);
  }

  @Override
  public @Nullable PaymentTerms termsFor(Tx.Output output) {
    return ownersTerms(output, PaymentTerms.Origin.LIVE);
  }

  @Override
  public @Nullable InvoiceTerms invoiceAt(Script script) {
    return invoices
        .payableTo(script)
        .map(invoice -> invoice.terms(watches.owner(script)))
        .orElse(null);
  }

  @Override
  public boolean notice(Tx.Output output) {
    return watches.paid(output);
  }

  /**
   * Returns a matcher limited to these watches, for a rescan. Historical payments pay no invoice.
   */
  public Payees rescanning(Set<String> watchIds, PaymentTerms.Origin origin) {
    return new Payees() {
      @Override
      public boolean mayHave(long fingerprint) {
        return OutputMatcher.this.mayHave(fingerprint);
      }

      @Override
      public @Nullable PaymentTerms termsFor(Tx.Output output) {
        PaymentTerms terms = ownersTerms(output, origin);
        return terms != null && !Collections.disjoint(watchIds, watches.watchesOf(output.script()))
            ? terms
            : null;
      }

      @Override
      public @Nullable InvoiceTerms invoiceAt(Script script) {
        return origin == PaymentTerms.Origin.LIVE ? OutputMatcher.this.invoiceAt(script) : null;
      }

      @Override
      public boolean notice(Tx.Output output) {
        return watches.paid(output);
      }
    };
  }

  private @Nullable PaymentTerms ownersTerms(Tx.Output output, PaymentTerms.Origin origin) {
    progress.run();
    Watch owner = watches.owner(output.script());
    return owner == null || output.sats() < owner.minAmountSats()
        ? null
        : new PaymentTerms(
            Address.of(output.script(), network).text(),
            owner.id(),
            owner.policy(),
            owner.metadata(),
            null,
            0,
            origin);
  }
}
