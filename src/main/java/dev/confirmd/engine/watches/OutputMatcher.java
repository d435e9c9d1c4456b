package dev.confirmd.engine.watches;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.Script;
import dev.confirmd.bitcoin.Tx;
import dev.confirmd.ledger.chain.ChainBlock;
import dev.confirmd.ledger.invoice.InvoiceLedger;
import dev.confirmd.ledger.payment.InvoiceTerms;
import dev.confirmd.ledger.payment.Payees;
import dev.confirmd.ledger.payment.PaymentTerms;
import dev.confirmd.ledger.watch.DepositAddress;
import dev.confirmd.ledger.watch.Watch;
import dev.confirmd.ledger.watch.WatchIndex;
import dev.confirmd.wallet.descriptor.Address;
import java.util.Collections;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Tells the payment ledger which watch, deposit address or invoice an output is for. */
public final class OutputMatcher implements Payees {
  private final Network network;
  private final WatchIndex watches;
  private final DepositAddresses deposits;
  private final InvoiceLedger invoices;
  private final Runnable progress;

  public OutputMatcher(
      Network network,
      WatchIndex watches,
      DepositAddresses deposits,
      InvoiceLedger invoices,
      Runnable progress) {
    this.deposits = deposits;
    this.network = network;
    this.watches = watches;
    this.invoices = invoices;
    this.progress = progress;
  }

  @Override
  public boolean mayHave(long fingerprint) {
    return watches.mayHave(fingerprint)
        || invoices.mayHave(fingerprint)
        || deposits.mayHaveUnwatched(fingerprint);
  }

  @Override
  public @Nullable PaymentTerms termsFor(Tx.Output output, @Nullable ChainBlock block) {
    return ownersTerms(output, block, PaymentTerms.Origin.LIVE);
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

  @Override
  public void expect(Supplier<Stream<Script>> scripts) {
    invoices.expect(scripts);
    deposits.expect(scripts);
  }

  @Override
  public void forget() {
    invoices.forget();
    deposits.forget();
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
      public @Nullable PaymentTerms termsFor(Tx.Output output, @Nullable ChainBlock block) {
        PaymentTerms terms = ownersTerms(output, block, origin);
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

  private @Nullable PaymentTerms ownersTerms(
      Tx.Output output, @Nullable ChainBlock block, PaymentTerms.Origin origin) {
    progress.run();
    Script script = output.script();
    Watch owner = watches.owner(script);
    if (owner == null
        ? !deposits.mayHaveUnwatched(script.fingerprint())
        : output.sats() < owner.minAmountSats()) {
      return null;
    }
    Optional<DepositAddress> deposit =
        deposits
            .at(script)
            .filter(address -> block == null || !address.created().isNewerThan(block));
    if (deposit.isPresent()) {
      return deposit.get().terms(owner, origin);
    }
    return owner == null
        ? null
        : new PaymentTerms(
            Address.of(script, network).text(),
            owner.id(),
            owner.policy(),
            owner.metadata(),
            null,
            null,
            0,
            origin);
  }
}
