/**
 * Turns what a wallet exports into scripts: {@code formats} finds the descriptor in a wallet's
 * file, {@code descriptor} derives its addresses, and {@code miniscript} compiles the scripts that
 * need it.
 *
 * <p>Internal.
 */
@NullMarked
package dev.confirmd.wallet;

import org.jspecify.annotations.NullMarked;
