package dev.confirmd.ledger.payment;

import com.google.common.collect.Lists;
import dev.confirmd.ledger.chain.ChainBlock;
import dev.confirmd.ledger.chain.ChainView;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.function.BiFunction;

/** A payment's risk over time, which falls at each block and rises between blocks. */
public final class RiskCurve {
  private static final int MAX_BLOCKS = 100;
  private static final int SAMPLES = 96;

  /** The risk at one moment. A block has two points at the same moment: before it, and after. */
  public record Point(Instant at, int confirmations, double risk) {}

  private RiskCurve() {}

  /**
   * Runs from the payment's first sight, or its block if that came first, until now. It stops early
   * at 100 confirmations. A block that was not seen arriving is placed at its header's time.
   *
   * @param chain reads the best chain between two heights, both included
   */
  public static List<Point> of(
      Payment payment,
      PaymentRules rules,
      ChainView view,
      BiFunction<Integer, Integer, List<ChainBlock>> chain,
      Histories histories,
      Instant now) {
    ChainPosition.Mined mined = payment.mined();
    List<ChainBlock> blocks =
        mined == null ? List.of() : chain.apply(mined.height(), mined.height() + MAX_BLOCKS);
    List<Instant> ends = arrivals(blocks, now);
    ends.add(now);

    List<Point> points = new ArrayList<>();
    points.add(
        new Point(Collections.min(List.of(payment.received().firstSeenAt(), ends.get(0))), 0, 1));
    points.add(new Point(ends.get(0), 0, 1));
    for (int z = 1; z <= Math.min(blocks.size(), MAX_BLOCKS); z++) {
      Instant from = ends.get(z - 1);
      Duration length = Duration.between(from, ends.get(z));
      int steps = Math.max(1, SAMPLES / blocks.size());
      for (int step = 0; step <= steps; step++) {
        Instant at = from.plusMillis(length.toMillis() * step / steps);
        ChainView then = view.at(at, blocks.get(z - 1));
        points.add(new Point(at, z, rules.race(payment, then, histories, at).risk()));
      }
    }
    return points;
  }

  /**
   * The time at which to plot each block. Header times may be out of order or in the future, so
   * each is capped at the time of the next block.
   */
  private static List<Instant> arrivals(List<ChainBlock> blocks, Instant now) {
    List<Instant> times = new ArrayList<>();
    Instant latest = now;
    for (ChainBlock block : Lists.reverse(blocks)) {
      Instant own = Objects.requireNonNullElse(block.arrivedAt(), block.header().time());
      latest = Collections.min(List.of(latest, own, block.receivedAt()));
      times.add(latest);
    }
    Collections.reverse(times);
    return times;
  }
}
