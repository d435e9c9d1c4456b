package dev.confirmd.ledger.invoice;

import java.math.BigDecimal;
import java.time.Instant;
import java.util.List;

/**
 * What one bitcoin costs.
 *
 * @param sources those that agreed on it
 * @param at when the oldest of their answers came
 */
public record Price(BigDecimal rate, List<String> sources, Instant at) {}
