/**
 * Writes the payments as CSV, for a bookkeeper.
 *
 * <p>Internal.
 */
@NullMarked
package dev.confirmd.web.export;

import org.jspecify.annotations.NullMarked;
