package dev.confirmd.store;

import dev.confirmd.payment.EventType;
import java.time.Instant;

/** A committed event without its data, of which one step may have more than is worth holding. */
public record Numbered(
    long sequence, String id, EventType type, String subject, Instant timestamp) {}
