package dev.confirmd.risk;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.stream.IntStream;

/**
 * When a node received each block: the input of a {@link Backtest}. Add them in any order. Of
 * several arrivals at one height, the earliest counts. It is not safe for use by several threads.
 *
 * <p>Blocks from an initial sync or a catch-up say nothing of when they were mined, so a backtest
 * leaves them out. They are those that came over three hours after their header's time, and those
 * in a run of six or more that each came within a twentieth of a block interval of the last.
 */
public final class Arrivals {
  private static final long MAX_LAG_MILLIS = 3 * 3_600_000L;
  private static final int SHORTEST_SYNC = 6;
  private static final int SYNC_SPEED = 20;

  private record Arrival(long millis, boolean lagged) {}

  private final NavigableMap<Integer, Arrival> byHeight = new TreeMap<>();

  /** Starts with none. */
  public Arrivals() {}

  /** Adds a block's arrival, in milliseconds since 1970. */
  public void add(int height, long unixMillis) {
    add(height, unixMillis, unixMillis);
  }

  /** Adds one whose header time is known too. */
  public void add(int height, long unixMillis, long headerUnixMillis) {
    byHeight.merge(
        height,
        new Arrival(unixMillis, unixMillis - headerUnixMillis > MAX_LAG_MILLIS),
        (old, other) -> other.millis() < old.millis() ? other : old);
  }

  /** Returns how many heights have an arrival. */
  public int size() {
    return byHeight.size();
  }

  /**
   * Blocks at consecutive heights, with the seconds at which they came and whether that was in a
   * sync.
   */
  static final class Run {
    final double[] seconds;
    final boolean[] synced;

    private Run(List<Arrival> arrivals, double blockSeconds) {
      seconds = new double[arrivals.size()];
      synced = new boolean[arrivals.size()];
      for (int i = 0, quickFrom = 0; i < seconds.length; i++) {
        // A block that seems to precede its parent cannot have been used before it.
        seconds[i] =
            Math.max(
                i == 0 ? 0 : seconds[i - 1],
                (arrivals.get(i).millis() - arrivals.get(0).millis()) / 1000.0);
        synced[i] = arrivals.get(i).lagged();
        if (i > 0 && seconds[i] - seconds[i - 1] >= blockSeconds / SYNC_SPEED) {
          quickFrom = i;
        } else if (i - quickFrom + 1 >= SHORTEST_SYNC) {
          Arrays.fill(synced, i - SHORTEST_SYNC + 1, i + 1, true);
        }
      }
    }

    /** The intervals that lead up to a block, as far back as no sync spoils them. */
    History before(int block) {
      int first = block;
      while (first > 0 && block - first < History.MAX_INTERVALS && !synced[first - 1]) {
        first--;
      }
      return History.ofIntervals(
          IntStream.range(first, block).mapToDouble(i -> seconds[i + 1] - seconds[i]).toArray());
    }
  }

  /** Lowest first, with a hole between each and the next. */
  List<Run> runs(double blockSeconds) {
    List<List<Arrival>> runs = new ArrayList<>();
    byHeight.forEach(
        (height, arrival) -> {
          Arrival parent = byHeight.get(height - 1);
          // Time that runs far backwards, as after a reindex, is a hole too.
          if (parent == null
              || (parent.millis() - arrival.millis()) / 1000.0 > blockSeconds / SYNC_SPEED) {
            runs.add(new ArrayList<>());
          }
          runs.get(runs.size() - 1).add(arrival);
        });
    return runs.stream().map(run -> new Run(run, blockSeconds)).toList();
  }
}
