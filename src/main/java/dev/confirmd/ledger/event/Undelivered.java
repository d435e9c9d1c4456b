package dev.confirmd.ledger.event;

/**
 * Deliveries to one webhook or notice that have failed.
 *
 * @param lastSequence that of the newest event among them
 */
public record Undelivered(String recipientId, long count, long lastSequence, String lastOutcome) {}
