package dev.confirmd.event;

/**
 * Deliveries to one webhook or notice that are no longer tried.
 *
 * @param lastSequence that of the newest event among them
 */
public record GivenUp(String recipientId, long count, long lastSequence, String lastOutcome) {}
