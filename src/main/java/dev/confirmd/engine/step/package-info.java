/**
 * Runs the steps. Each step takes the peers' messages, commits their effects in one transaction,
 * and only then notifies listeners.
 *
 * <p>Internal.
 */
@NullMarked
package dev.confirmd.engine.step;

import org.jspecify.annotations.NullMarked;
