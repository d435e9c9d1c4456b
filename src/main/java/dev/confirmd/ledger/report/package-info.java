/**
 * Describes payments and invoices to the outside: as JSON, as lines for the log, and as events that
 * carry both.
 *
 * <p>Internal.
 */
@NullMarked
package dev.confirmd.ledger.report;

import org.jspecify.annotations.NullMarked;
