/**
 * Decides each payment's state, and when it is safe: transactions, blocks and a time go in, changes
 * and events come out. It has no threads or clock, and reads what is stored only through {@link
 * dev.confirmd.ledger.payment.PaymentArchive}, {@link dev.confirmd.ledger.payment.DustArchive} and
 * the header tree.
 *
 * <p>Internal.
 */
@NullMarked
package dev.confirmd.ledger.payment;

import org.jspecify.annotations.NullMarked;
