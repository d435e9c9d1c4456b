/**
 * The rules, with no threads, clock or I/O: facts and a time go in, and changes come out. {@code
 * chain}, {@code payment}, {@code invoice} and {@code watch} each keep one kind of state. {@code
 * event} names what can happen, and {@code report} writes it as JSON and log lines.
 *
 * <p>Internal.
 */
@NullMarked
package dev.confirmd.ledger;

import org.jspecify.annotations.NullMarked;
