/**
 * Decides which PostgreSQL server holds the current data, and whether a change of server may have
 * lost any.
 *
 * <p>Internal.
 */
@NullMarked
package dev.confirmd.store.failover;

import org.jspecify.annotations.NullMarked;
