package dev.confirmd.ledger.payment;

import dev.confirmd.risk.BreakEven;
import java.util.List;
import java.util.stream.IntStream;

/**
 * What a reorganisation of each depth could take back, beside the stake at which it would pay. It
 * is reported whether or not any policy deters.
 *
 * @param attackerShare the highest share that a policy deters, or 30% if none does
 */
public record Exposure(double attackerShare, List<Depth> depths) {
  private static final double USUAL_SHARE = 0.3;

  /** At this depth, an attack by the usual share pays only for over 1,000 block rewards. */
  private static final int MAX_DEPTH = 30;

  /** The released sum is that of the payments with at most {@code depth} confirmations. */
  public record Depth(int depth, long releasedSats, long breakEvenSats) {}

  public static Exposure of(PaymentRules rules, PaymentArchive archive, int tipHeight) {
    double share =
        rules.policies().values().stream()
            .flatMapToDouble(policy -> policy.deterShare().stream())
            .max()
            .orElse(USUAL_SHARE);
    ReleasedSums released = archive.releasedAbove(tipHeight - MAX_DEPTH);
    return new Exposure(
        share,
        IntStream.rangeClosed(1, MAX_DEPTH)
            .mapToObj(
                depth ->
                    new Depth(
                        depth,
                        released.from(tipHeight - depth + 1),
                        BreakEven.sats(depth, share, rules.blockRewardAt(tipHeight))))
            .toList());
  }
}
