/**
 * Computes the chance of a double spend, from a payment's confirmations and the time that they
 * took.
 *
 * <pre>{@code
 * double risk = Model.RACE.risk(3, 0.1, 1500); // 3 blocks in 25 minutes, against 10%: 0.00834
 * Policy policy = Policy.defaults().withMaxRisk(0.01);
 * boolean safe = policy.isMet(3, 1500, Model.BITCOIN_BLOCK_SECONDS, 250_000); // true
 * }</pre>
 *
 * <p>{@link dev.confirmd.risk.History} gives the attacker the head start of the blocks that really
 * came. {@link dev.confirmd.risk.Plan} and {@link dev.confirmd.risk.Forecast} say how long a policy
 * makes payments wait, and {@link dev.confirmd.risk.Backtest} tries one on recorded arrivals.
 *
 * <p>The formulas are from Grunspan and Pérez-Marco, <i>Satoshi Risk Tables</i> (2017). This is
 * confirmd's only Java API. It depends on no other package of confirmd, and all of it but {@code
 * Arrivals} is immutable.
 */
@NullMarked
package dev.confirmd.risk;

import org.jspecify.annotations.NullMarked;
