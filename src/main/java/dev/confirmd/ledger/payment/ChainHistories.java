package dev.confirmd.ledger.payment;

import com.google.common.collect.Interner;
import com.google.common.collect.Interners;
import com.google.common.primitives.Longs;
import dev.confirmd.ledger.chain.ChainBlock;
import dev.confirmd.ledger.chain.ClockStart;
import dev.confirmd.risk.History;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.BiFunction;
import java.util.stream.IntStream;

/**
 * Reads block histories from the best chain at one moment. Each block is dated by {@link
 * ClockStart}, which errs early.
 */
public final class ChainHistories implements Histories {
  /**
   * A history caches the attacker leads that it has computed, so equal histories share one instance
   * while it is in use.
   */
  private static final Interner<History> IN_USE = Interners.newWeakInterner();

  private final Duration slack;
  private final BiFunction<Integer, Integer, List<ChainBlock>> chain;
  private final NavigableMap<Integer, Long> times = new TreeMap<>();
  private final Map<Integer, History> known = new HashMap<>();

  /**
   * Creates a reader that caches the blocks' times.
   *
   * @param chain reads the best chain between two heights, both included
   */
  public ChainHistories(PaymentRules rules, BiFunction<Integer, Integer, List<ChainBlock>> chain) {
    this.slack = rules.timestampSlack();
    this.chain = chain;
  }

  @Override
  public History upTo(int height) {
    return known.computeIfAbsent(height, this::read);
  }

  private History read(int height) {
    // The genesis block of a test network is years older than the next.
    int first = Math.max(1, height - History.MAX_INTERVALS);
    if (height <= first) {
      return History.NONE;
    }
    int[] missing =
        IntStream.rangeClosed(first, height).filter(each -> !times.containsKey(each)).toArray();
    if (missing.length > 0) {
      for (ChainBlock block : chain.apply(missing[0], missing[missing.length - 1])) {
        times.put(block.height(), ClockStart.of(block, slack).at().toEpochMilli());
      }
    }
    return IN_USE.intern(History.ofTimes(Longs.toArray(times.subMap(first, height + 1).values())));
  }
}
