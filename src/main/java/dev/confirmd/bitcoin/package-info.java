/**
 * Parses and holds Bitcoin's own values: networks, headers, blocks, transactions and scripts. It
 * does no I/O.
 *
 * <p>Internal.
 */
@NullMarked
package dev.confirmd.bitcoin;

import org.jspecify.annotations.NullMarked;
