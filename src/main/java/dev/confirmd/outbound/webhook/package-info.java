/**
 * Sends committed events to the shop: signed, in order, and until they arrive.
 *
 * <p>Internal.
 */
@NullMarked
package dev.confirmd.outbound.webhook;

import org.jspecify.annotations.NullMarked;
