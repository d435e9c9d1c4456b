package dev.confirmd.payment;

import com.google.common.math.LongMath;
import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.bitcoin.Script;
import dev.confirmd.bitcoin.Tx;
import dev.confirmd.chain.ChainBlock;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Decides whose each new output of one transaction is. An output pays an invoice only if it is new
 * money: not change, not older than the invoice, and not a fee bump of money that was.
 */
final class Attribution {
  private final Tx tx;
  private final Payees payees;
  private final Conflict conflict;
  private final @Nullable ChainBlock block;
  private final boolean seenBefore;
  private final Supplier<Set<Script>> spentFrom;

  /** What is left, for each script, of the timely money that the transaction has beaten. */
  private final Map<Script, Long> timelyLeft = new HashMap<>();

  /**
   * Takes the circumstances in which the transaction has come.
   *
   * @param block null in the mempool
   * @param seenBefore an invoice's address is watched from the start, so an output that was passed
   *     over then is older than the invoice
   * @param spentFrom the scripts of the known payments that it spends
   */
  Attribution(
      Tx tx,
      Payees payees,
      Conflict conflict,
      @Nullable ChainBlock block,
      boolean seenBefore,
      Supplier<Set<Script>> spentFrom) {
    this.tx = tx;
    this.payees = payees;
    this.conflict = conflict;
    this.block = block;
    this.seenBefore = seenBefore;
    this.spentFrom = spentFrom;
  }

  /** Null if the output is not for us. One that replaces a payment is, watched or not. */
  @Nullable Receipt receiptFor(int vout, Instant now) {
    Tx.Output output = tx.outputs().get(vout);
    Receipt replaced = conflict.replaced().get(vout);
    InvoiceTerms invoice = payees.invoiceAt(output.script());
    Terms plain = plainTerms(output, replaced, invoice);
    if (plain == null) {
      return null;
    }
    boolean change = spentFrom.get().contains(output.script());
    Terms terms = plain;
    long timelySats = 0;
    if (invoice != null && !change && isNewMoney(output, replaced, invoice)) {
      terms = replaced != null && paysInvoice(replaced) ? replaced.terms() : invoice.terms();
      timelySats = timelySats(output, invoice);
    }
    return new Receipt(
        new Outpoint(tx.txid(), vout),
        output.script(),
        output.sats(),
        tx.isCoinbase(),
        terms,
        now,
        timelySats,
        change);
  }

  private @Nullable Terms plainTerms(
      Tx.Output output, @Nullable Receipt replaced, @Nullable InvoiceTerms invoice) {
    if (replaced != null && !paysInvoice(replaced)) {
      return replaced.terms();
    }
    Terms watched = payees.termsFor(output);
    if (watched != null) {
      return watched;
    }
    Terms other = invoice != null ? invoice.terms() : replaced != null ? replaced.terms() : null;
    return other == null ? null : other.withoutInvoice();
  }

  private boolean isNewMoney(Tx.Output output, @Nullable Receipt replaced, InvoiceTerms invoice) {
    if (seenBefore || (block != null && invoice.isNewerThan(block))) {
      return false;
    }
    if (replaced != null && paysInvoice(replaced)) {
      return true;
    }
    long oldSats =
        Stream.concat(Stream.ofNullable(replaced), conflict.doubleSpent().stream())
            .filter(
                old -> old.script().equals(output.script()) && !paysInvoice(old) && !old.change())
            .mapToLong(Receipt::sats)
            .reduce(0, LongMath::saturatedAdd);
    return oldSats == 0 || invoice.isPaidByReplacing(oldSats, output.sats());
  }

  private long timelySats(Tx.Output output, InvoiceTerms invoice) {
    if (!invoice.closed() || (block != null && invoice.expiresAfter(block))) {
      return output.sats();
    }
    long left =
        timelyLeft.computeIfAbsent(
            output.script(),
            script ->
                conflict
                    .beatenAt(script)
                    .filter(Attribution::paysInvoice)
                    .mapToLong(Receipt::timelySats)
                    .reduce(0, LongMath::saturatedAdd));
    long taken = Math.min(left, output.sats());
    timelyLeft.put(output.script(), left - taken);
    return taken;
  }

  /**
   * What the block shows of a known payment: it may be older than its invoice, or in time. One that
   * comes back after it was lost is offered anew.
   */
  Receipt mined(Payment payment, Payees all) {
    Receipt receipt = payment.receipt();
    InvoiceTerms invoice =
        payment.mined() == null && paysInvoice(receipt) ? all.invoiceAt(receipt.script()) : null;
    if (invoice == null || block == null) {
      return receipt;
    }
    Tx.Output output = tx.outputs().get(receipt.id().vout());
    if (invoice.isNewerThan(block)) {
      Terms watched = all.termsFor(output);
      return receipt.on(watched != null ? watched : receipt.terms().withoutInvoice());
    }
    return payment.state().isLost() || invoice.expiresAfter(block)
        ? receipt.withTimely(timelySats(output, invoice))
        : receipt;
  }

  private static boolean paysInvoice(Receipt receipt) {
    return receipt.terms().invoiceId() != null;
  }
}
