/**
 * Wires the other packages into a process: starts its threads, gives it its clocks, and stops it.
 *
 * <p>Internal.
 */
@NullMarked
package dev.confirmd.app.daemon;

import org.jspecify.annotations.NullMarked;
