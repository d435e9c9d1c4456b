/**
 * Reads the files that record when blocks arrived, for backtests: tables, and Bitcoin Core's log.
 *
 * <p>Internal.
 */
@NullMarked
package dev.confirmd.app.arrivals;

import org.jspecify.annotations.NullMarked;
