/**
 * Makes up regtest blocks and transactions, for the demo and the tests. It does no I/O.
 *
 * <p>Internal.
 */
@NullMarked
package dev.confirmd.bitcoin.regtest;

import org.jspecify.annotations.NullMarked;
