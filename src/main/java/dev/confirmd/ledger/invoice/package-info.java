/**
 * Decides each invoice's state: changed payments and a time go in, changed invoices and events come
 * out. It has no threads or clock, and reads what is stored only through {@link
 * dev.confirmd.ledger.invoice.InvoiceArchive}.
 *
 * <p>Internal.
 */
@NullMarked
package dev.confirmd.ledger.invoice;

import org.jspecify.annotations.NullMarked;
