/**
 * Makes outgoing calls: a {@code webhook} tells the shop of events, a {@code notice} tells a
 * person, and {@code price} asks the exchanges. They share {@code http}.
 *
 * <p>Internal.
 */
@NullMarked
package dev.confirmd.outbound;

import org.jspecify.annotations.NullMarked;
