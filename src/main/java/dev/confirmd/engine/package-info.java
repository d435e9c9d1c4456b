/**
 * Owns the state on one thread. {@code step} turns what the nodes have sent into one commit, {@code
 * commands} carries out requests between steps, and {@code watches} brings each watch up to date
 * with the chain.
 *
 * <p>Internal.
 */
@NullMarked
package dev.confirmd.engine;

import org.jspecify.annotations.NullMarked;
