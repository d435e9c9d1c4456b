package dev.confirmd.ledger.event;

/**
 * One recipient's copy of an event.
 *
 * @param orderingKey the recipient is sent the events that share this key one at a time, in order
 * @param urgency as {@link EventType#urgency} gives it
 */
public record Delivery(String recipientId, String orderingKey, int urgency) {}
