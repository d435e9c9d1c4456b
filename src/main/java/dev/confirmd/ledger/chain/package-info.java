/**
 * Keeps the tree of headers: which are valid, which chain is best, and when each block arrived. It
 * has no threads or clock, and reads stored blocks only through {@link
 * dev.confirmd.ledger.chain.BlockArchive}.
 *
 * <p>Internal.
 */
@NullMarked
package dev.confirmd.ledger.chain;

import org.jspecify.annotations.NullMarked;
