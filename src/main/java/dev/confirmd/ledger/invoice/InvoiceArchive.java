package dev.confirmd.ledger.invoice;

import dev.confirmd.bitcoin.Script;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;

/** The invoices as last committed. */
public interface InvoiceArchive {
  Optional<Invoice> withoutPayments(String id);

  /**
   * Lists its payments as {@link InvoiceBalance} does, but with a limit that is higher by {@code
   * spare}.
   */
  InvoiceBalance balance(Invoice invoice, int spare);

  Optional<Invoice> payableTo(Script script);

  /** The script of every invoice that was ever made. */
  void forEachScript(Consumer<Script> action);

  /** The expiry of each invoice that time alone can still change, by its id. */
  Map<String, Instant> deadlines();

  /** The ids of the cancelled invoices whose cancellation event has not been raised yet. */
  List<String> cancelling();
}
