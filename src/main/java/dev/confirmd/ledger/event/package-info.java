/**
 * Names the types of event, and holds an event before and after its commit.
 *
 * <p>Internal.
 */
@NullMarked
package dev.confirmd.ledger.event;

import org.jspecify.annotations.NullMarked;
