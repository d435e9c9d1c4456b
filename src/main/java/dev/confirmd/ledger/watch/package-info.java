/**
 * Finds the watch that an output's script belongs to, and moves each watch's window of addresses as
 * they are used. It does no I/O.
 *
 * <p>Internal.
 */
@NullMarked
package dev.confirmd.ledger.watch;

import org.jspecify.annotations.NullMarked;
