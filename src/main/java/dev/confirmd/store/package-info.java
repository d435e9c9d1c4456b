/**
 * Stores everything in SQLite or PostgreSQL. This package opens the database, and commits a step as
 * one transaction. {@code db} runs SQL, {@code tables} holds the state, {@code eventlog} the events
 * and {@code outbox} their deliveries.
 *
 * <p>Internal.
 */
@NullMarked
package dev.confirmd.store;

import org.jspecify.annotations.NullMarked;
