package dev.confirmd.ledger.payment;

import com.google.common.math.LongMath;
import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.bitcoin.Script;
import dev.confirmd.bitcoin.Tx;
import dev.confirmd.ledger.chain.ChainBlock;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Decides which watch or invoice each new output of one transaction belongs to. An output pays an
 * invoice only if it is new money: not the merchant's own, not older than the invoice, and not a
 * fee bump of a payment that is older than the invoice.
 */
final class Attribution {
  private final Tx tx;
  private final Payees payees;
  private final Conflict conflict;
  private final @Nullable ChainBlock block;
  private final @Nullable TrackedTx seenBefore;
  private final boolean seenBeforeWasLost;
  private final Supplier<Map<Outpoint, Tx.Output>> ownCoins;
  private final DustLimit limit;

  // A transaction may have thousands of outputs to one script, so these lookups are cached.
  private final Map<Script, Optional<InvoiceTerms>> invoices = new HashMap<>();
  private final Map<Tx.Output, Optional<PaymentTerms>> watches = new HashMap<>();
  private final Map<Script, List<ReceivedOutput>> siblings = new HashMap<>();
  private final Map<Script, Boolean> unrecordedOldMoney = new HashMap<>();
  private final Map<Script, Long> missingSats = new HashMap<>();

  /**
   * For each script, the on-time sats of the defeated conflicts that this transaction's outputs
   * have not yet inherited.
   */
  private final Map<Script, Long> timelyLeft = new HashMap<>();

  /**
   * Prepares to attribute the outputs of one transaction.
   *
   * @param block the block that contains it, or null if it is unconfirmed
   * @param seenBefore the transaction as it is tracked, if it has come before
   * @param ownCoins the merchant's coins that it spends
   */
  Attribution(
      Tx tx,
      Payees payees,
      Conflict conflict,
      @Nullable ChainBlock block,
      @Nullable TrackedTx seenBefore,
      Supplier<Map<Outpoint, Tx.Output>> ownCoins,
      DustLimit limit) {
    this.tx = tx;
    this.limit = limit;
    this.payees = payees;
    this.conflict = conflict;
    this.block = block;
    this.seenBefore = seenBefore;
    this.seenBeforeWasLost = seenBefore != null && seenBefore.position().state().isLost();
    this.ownCoins = ownCoins;
  }

  Map<Outpoint, Tx.Output> ownCoins() {
    return ownCoins.get();
  }

  /**
   * The sats that the output's invoice lacked at the last commit, plus the invoice's payments that
   * this transaction has defeated. It is 0 if the output pays no invoice.
   */
  long missingSats(ReceivedOutput received) {
    InvoiceTerms invoice = paysInvoice(received) ? invoiceAt(received.script()) : null;
    return invoice == null
        ? 0
        : missingSats.computeIfAbsent(
            received.script(),
            script ->
                conflict
                    .beatenAt(script)
                    .filter(Attribution::paysInvoice)
                    .mapToLong(ReceivedOutput::sats)
                    .reduce(invoice.missingSats(), LongMath::saturatedAdd));
  }

  /** Falls back on all the payees, because the payees of a rescan include no invoices. */
  private @Nullable InvoiceTerms invoiceAt(Script script, Payees all) {
    InvoiceTerms wanted = invoiceAt(script);
    return wanted != null ? wanted : all.invoiceAt(script);
  }

  private @Nullable InvoiceTerms invoiceAt(Script script) {
    return invoices
        .computeIfAbsent(script, unused -> Optional.ofNullable(payees.invoiceAt(script)))
        .orElse(null);
  }

  /**
   * Returns null if the output is not for us. An output that replaces a payment is always for us,
   * even if its script is no longer watched.
   */
  @Nullable ReceivedOutput attribute(int vout, Instant now, int tipHeight) {
    Tx.Output output = tx.outputs().get(vout);
    ReceivedOutput replaced = conflict.replaced().get(vout);
    InvoiceTerms invoice = invoiceAt(output.script());
    PaymentTerms plain = plainTerms(output, replaced, invoice);
    if (plain == null) {
      return null;
    }
    boolean own = !ownCoins().isEmpty();
    PaymentTerms terms = plain;
    long timelySats = 0;
    if (invoice != null && !own && isNewMoney(output, replaced, invoice)) {
      terms = replaced != null && paysInvoice(replaced) ? replaced.terms() : invoice.terms();
      timelySats =
          block == null && now.isAfter(invoice.holdsUntil()) ? 0 : timelySats(output, invoice);
    }
    return new ReceivedOutput(
        new Outpoint(tx.txid(), vout),
        output.script(),
        output.sats(),
        tx.isCoinbase(),
        terms,
        now,
        block == null ? tipHeight : block.height() - 1,
        timelySats,
        own ? ReceivedOutput.Kind.TRANSFER : ReceivedOutput.Kind.INCOME);
  }

  private @Nullable PaymentTerms plainTerms(
      Tx.Output output, @Nullable ReceivedOutput replaced, @Nullable InvoiceTerms invoice) {
    if (replaced != null && !paysInvoice(replaced)) {
      return replaced.terms();
    }
    PaymentTerms watched =
        watches
            .computeIfAbsent(output, unused -> Optional.ofNullable(payees.termsFor(output, block)))
            .orElse(null);
    if (watched != null) {
      return watched;
    }
    PaymentTerms other =
        invoice != null ? invoice.terms() : replaced != null ? replaced.terms() : null;
    return other == null ? null : other.withoutInvoice();
  }

  private boolean isNewMoney(
      Tx.Output output, @Nullable ReceivedOutput replaced, InvoiceTerms invoice) {
    if (wasPassedOverAsOlder(output, invoice)
        || (block != null && invoice.created().isNewerThan(block))) {
      return false;
    }
    if (replaced != null && paysInvoice(replaced)) {
      return true;
    }
    if (mayBeUnrecordedOldMoney(output, invoice)) {
      return false;
    }
    if (conflict.isEmpty()) {
      return true;
    }
    long oldSats =
        Stream.concat(Stream.ofNullable(replaced), conflict.doubleSpent().stream())
            .filter(old -> old.script().equals(output.script()) && isOldMoney(old))
            .mapToLong(ReceivedOutput::sats)
            .reduce(0, LongMath::saturatedAdd);
    return oldSats == 0 || invoice.isPaidByReplacing(oldSats, output.sats());
  }

  /**
   * Whether the output may be money from before the invoice that the {@link DustLimit} skipped
   * without keeping a record. If the limit may have done so at this address, two kinds of output
   * are suspect: any output of a transaction that replaces old money, and dust that is first seen
   * in a block.
   */
  private boolean mayBeUnrecordedOldMoney(Tx.Output output, InvoiceTerms invoice) {
    Script script = output.script();
    boolean suspect =
        (block != null && output.sats() < ReceivedOutput.DUST_SATS && siblingsAt(script).isEmpty())
            || (!conflict.isEmpty() && conflict.beatenAt(script).anyMatch(Attribution::isOldMoney));
    return suspect
        && unrecordedOldMoney.computeIfAbsent(
            script, unused -> limit.mayHaveLeftOutOldMoney(invoice.terms().address()));
  }

  /**
   * Whether the output was ignored when its transaction was seen before, because it is older than
   * the invoice. An invoice's address is watched from its creation, so the only other reason to
   * ignore an output is the {@link DustLimit}. That limit either keeps another output to the same
   * script or skips only dust.
   */
  private boolean wasPassedOverAsOlder(Tx.Output output, InvoiceTerms invoice) {
    if (seenBefore == null) {
      return false;
    }
    List<ReceivedOutput> followed = siblingsAt(output.script());
    return followed.isEmpty()
        ? output.sats() >= ReceivedOutput.DUST_SATS
            || !seenBefore.first().firstSeenAt().isAfter(invoice.created().at())
        : !followed.stream().allMatch(Attribution::paysInvoice);
  }

  /** The payments to this script that the transaction had before it came this time. */
  private List<ReceivedOutput> siblingsAt(Script script) {
    TrackedTx known = seenBefore;
    return known == null ? List.of() : siblings.computeIfAbsent(script, known::paymentsTo);
  }

  /**
   * Whether an output that the {@link DustLimit} skipped was on time, as shown by its transaction's
   * other payments to the same script. Those count only if they were seen before the expiry
   * themselves, and did not inherit being on time from a transaction that they replaced.
   */
  private boolean wasOfferedInTime(Tx.Output output, InvoiceTerms invoice) {
    return !seenBeforeWasLost
        && siblingsAt(output.script()).stream()
            .anyMatch(
                sibling ->
                    !sibling.isLate() && !sibling.firstSeenAt().isAfter(invoice.expiresAt()));
  }

  private long timelySats(Tx.Output output, InvoiceTerms invoice) {
    if (!invoice.closed()
        || wasOfferedInTime(output, invoice)
        || (block != null && invoice.expiresAfter(block))) {
      return output.sats();
    }
    long left =
        timelyLeft.computeIfAbsent(
            output.script(),
            script ->
                conflict
                    .beatenAt(script)
                    .filter(Attribution::paysInvoice)
                    .mapToLong(ReceivedOutput::timelySats)
                    .reduce(0, LongMath::saturatedAdd));
    long taken = Math.min(left, output.sats());
    timelyLeft.put(output.script(), left - taken);
    return taken;
  }

  /**
   * Revises a known payment that has just been mined, since the block may show that it is older
   * than its invoice, or that it was on time. For a payment that had been lost, the on-time amount
   * is worked out again.
   */
  ReceivedOutput mined(ReceivedOutput received, boolean wasLost, Payees all) {
    InvoiceTerms invoice = paysInvoice(received) ? invoiceAt(received.script(), all) : null;
    if (invoice == null || block == null) {
      return received;
    }
    Tx.Output output = tx.outputs().get(received.id().vout());
    if (invoice.created().isNewerThan(block)) {
      PaymentTerms watched = all.termsFor(output, block);
      return received.on(watched != null ? watched : received.terms().withoutInvoice());
    }
    return wasLost || invoice.expiresAfter(block)
        ? received.withTimely(timelySats(output, invoice))
        : received;
  }

  private static boolean paysInvoice(ReceivedOutput received) {
    return received.terms().invoiceId() != null;
  }

  /** Whether a payment to an invoice's address came from a payer, and does not pay the invoice. */
  static boolean isOldMoney(ReceivedOutput received) {
    return !paysInvoice(received) && !received.own();
  }
}
