/**
 * Decides which instance may write to the store, and knows whether this one does.
 *
 * <p>Internal.
 */
@NullMarked
package dev.confirmd.app.leader;

import org.jspecify.annotations.NullMarked;
