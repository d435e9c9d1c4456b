/**
 * Serves each invoice's page to customers, on a listener of its own that has none of the operator's
 * routes. It only reads, and within a share of one core.
 *
 * <p>Internal.
 */
@NullMarked
package dev.confirmd.web.checkout;

import org.jspecify.annotations.NullMarked;
