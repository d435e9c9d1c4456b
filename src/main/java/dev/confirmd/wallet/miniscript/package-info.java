/**
 * Checks a miniscript (BIP 379) as Bitcoin Core does, and writes its script. It knows keys only by
 * their number.
 *
 * <p>Internal.
 */
@NullMarked
package dev.confirmd.wallet.miniscript;

import org.jspecify.annotations.NullMarked;
