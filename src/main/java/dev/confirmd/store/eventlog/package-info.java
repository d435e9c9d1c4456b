/**
 * Keeps every event in order: gives each its id, packs it, and removes it when its retention has
 * passed.
 *
 * <p>Internal.
 */
@NullMarked
package dev.confirmd.store.eventlog;

import org.jspecify.annotations.NullMarked;
