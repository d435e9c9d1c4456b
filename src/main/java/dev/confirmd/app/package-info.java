/**
 * Starts and wires the process: {@code cli} has the commands, {@code config} reads the settings,
 * {@code daemon} owns the threads, and {@code leader} decides which instance may write. {@code
 * demo} and {@code arrivals} serve the demo and the backtest. It may use every other group.
 *
 * <p>Internal.
 */
@NullMarked
package dev.confirmd.app;

import org.jspecify.annotations.NullMarked;
