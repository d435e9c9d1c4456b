/**
 * Keeps the queue of deliveries, which says which event is still to be sent to which recipient.
 *
 * <p>Internal.
 */
@NullMarked
package dev.confirmd.store.outbox;

import org.jspecify.annotations.NullMarked;
