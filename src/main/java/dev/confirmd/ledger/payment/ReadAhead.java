package dev.confirmd.ledger.payment;

import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.bitcoin.Tx;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * Tells each {@link Lookup} of the ledger what some transactions will need, so that a thousand of
 * them take as many queries as one.
 */
record ReadAhead(Payees payees, TrackedTxs transactions, DustQueue dust, DustLimit limit) {
  /**
   * Runs work that gives the ledger these transactions, and that does not change the store.
   *
   * @param concerning gives those of the transactions that may pay us, or conflict with a payment.
   *     It may give more later, when a gap window has moved.
   */
  void during(Supplier<Stream<Tx>> concerning, Runnable work) {
    Supplier<Stream<Tx>> paying = () -> concerning.get().filter(payees::mayBePaidBy);
    Supplier<Stream<Tx>> unknown =
        () -> paying.get().filter(tx -> !transactions.knowsWhole(tx, payees));
    Supplier<Stream<Outpoint>> inputs = () -> unknown.get().flatMap(tx -> tx.inputs().stream());
    payees.expect(() -> outputsOf(paying.get()).map(Tx.Output::script));
    transactions.storedByTxid.expect(
        () -> concerning.get().map(Tx::txid).filter(txid -> !transactions.holds(txid)));
    transactions.storedByOutput.expect(
        () -> inputs.get().filter(input -> !transactions.holds(input.txid())));
    dust.storedByTxid.expect(
        () -> Stream.concat(paying.get().map(Tx::txid), inputs.get().map(Outpoint::txid)));
    limit
        .lookups()
        .forEach(
            lookup ->
                lookup.expect(
                    () -> outputsOf(unknown.get()).flatMap(output -> addressOf(output).stream())));

    work.run();

    payees.forget();
    transactions.storedByTxid.forget();
    transactions.storedByOutput.forget();
    dust.storedByTxid.forget();
    limit.lookups().forEach(Lookup::forget);
  }

  private Stream<Tx.Output> outputsOf(Stream<Tx> some) {
    return some.flatMap(tx -> tx.outputs().stream())
        .filter(output -> payees.mayHave(output.script().fingerprint()))
        .distinct();
  }

  private Optional<String> addressOf(Tx.Output output) {
    return Optional.ofNullable(payees.invoiceAt(output.script()))
        .map(InvoiceTerms::terms)
        .or(() -> Optional.ofNullable(payees.termsFor(output, null)))
        .map(PaymentTerms::address);
  }
}
