package dev.confirmd.ledger.event;

/**
 * Deliveries to one webhook or notice that have failed.
 *
 * @param lastSequence the sequence of the newest event among them
 */
public record Undelivered(String recipientId, long count, long lastSequence, String lastOutcome) {}
