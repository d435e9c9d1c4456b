/**
 * Reads addresses, descriptors and extended keys as wallets export them, and derives their scripts.
 * It does no I/O.
 *
 * <p>Internal.
 */
@NullMarked
package dev.confirmd.wallet;

import org.jspecify.annotations.NullMarked;
