/**
 * Holds what the state thread publishes for the others to read. All of it is immutable.
 *
 * <p>Internal.
 */
@NullMarked
package dev.confirmd.status;

import org.jspecify.annotations.NullMarked;
