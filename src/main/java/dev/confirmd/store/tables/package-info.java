/**
 * Reads and writes the state: blocks, payments, invoices, watches and policies. Each class covers
 * one table, or a few that belong together.
 *
 * <p>Internal.
 */
@NullMarked
package dev.confirmd.store.tables;

import org.jspecify.annotations.NullMarked;
