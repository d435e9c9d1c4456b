/**
 * Reads addresses, descriptors and extended keys, and derives their scripts. It does no I/O.
 *
 * <p>Internal.
 */
@NullMarked
package dev.confirmd.wallet.descriptor;

import org.jspecify.annotations.NullMarked;
