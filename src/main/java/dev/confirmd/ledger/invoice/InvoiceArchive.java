package dev.confirmd.ledger.invoice;

import dev.confirmd.bitcoin.Script;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.ToIntFunction;

/** The invoices as last committed. */
public interface InvoiceArchive {
  /** Those of these invoices that exist. */
  Map<String, Invoice> withoutPayments(Set<String> ids);

  /**
   * Lists each invoice's payments as {@link InvoiceBalance} does, but with a limit that is higher
   * by its {@code spare}. The result is in the same order.
   */
  List<InvoiceBalance> balances(List<Invoice> invoices, ToIntFunction<Invoice> spare);

  /** The invoices that have these scripts. */
  Map<Script, Invoice> payableTo(Set<Script> scripts);

  /** The script of every invoice that was ever made. */
  void forEachScript(Consumer<Script> action);

  /** The expiry of each invoice that time alone can still change, by its id. */
  Map<String, Instant> deadlines();

  /** The ids of the cancelled invoices whose cancellation event has not been raised yet. */
  List<String> cancelling();
}
