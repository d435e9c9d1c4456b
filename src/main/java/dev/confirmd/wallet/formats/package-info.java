/**
 * Reads what wallets export, and finds the descriptor of their receive addresses in it. It does no
 * I/O.
 *
 * <p>Internal.
 */
@NullMarked
package dev.confirmd.wallet.formats;

import org.jspecify.annotations.NullMarked;
