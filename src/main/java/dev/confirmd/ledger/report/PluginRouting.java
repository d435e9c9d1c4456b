package dev.confirmd.ledger.report;

import dev.confirmd.ledger.event.EventType;
import java.util.List;

/** Says which webhooks of shops' plugins take an event about an invoice or one of its payments. */
public interface PluginRouting {
  PluginRouting NONE = (type, invoiceId, late) -> List.of();

  /** {@code late} is that of the invoice, in an invoice's event. */
  List<String> takersOf(EventType type, String invoiceId, boolean late);
}
