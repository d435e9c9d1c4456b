/**
 * Brings each watch up to date with the chain: derives its addresses, rescans old blocks for it,
 * and says when it may give out addresses for invoices. All of it runs on the state thread, except
 * the derivation itself.
 *
 * <p>Internal.
 */
@NullMarked
package dev.confirmd.engine.watches;

import org.jspecify.annotations.NullMarked;
