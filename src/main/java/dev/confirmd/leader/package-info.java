/**
 * Decides which instance may write to the store, and knows whether this one does.
 *
 * <p>Internal.
 */
@NullMarked
package dev.confirmd.leader;

import org.jspecify.annotations.NullMarked;
