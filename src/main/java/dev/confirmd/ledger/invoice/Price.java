package dev.confirmd.ledger.invoice;

import java.math.BigDecimal;
import java.time.Instant;
import java.util.List;

/**
 * What one bitcoin costs.
 *
 * @param sources the price sources that agreed on the rate
 * @param at when the oldest of their answers came
 */
public record Price(BigDecimal rate, List<String> sources, Instant at) {}
