package dev.confirmd.ledger.payment;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.ComparisonChain;
import com.google.common.math.LongMath;
import dev.confirmd.bitcoin.Tx;
import dev.confirmd.risk.Policy;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.function.ObjIntConsumer;

/**
 * Holds payments back, within one step, while releasing them could make an attack pay.
 *
 * <p>Design. One reorganisation of depth d takes back every released payment with at most d
 * confirmations, under any watch and policy. So a payment with z confirmations may go only if, for
 * every d from z on, that sum with the payment stays within {@link Policy#releasableSats}. The
 * least slack over those depths is the <b>room</b> in the payment's block.
 *
 * <ul>
 *   <li>Payments are asked about in the order of {@link #compareTurns}, so those of one block
 *       follow each other and share one computation of the room.
 *   <li>Only released money counts. A large payment that waits never holds up a small one behind
 *       it.
 *   <li>The limit grows with the depth without bound, so every payment goes in the end.
 * </ul>
 */
final class Deterrence {

  private final PaymentRules rules;
  private final ReleasedSums released;
  private final int tipHeight;
  private final List<TrackedPayment> inTurn;

  /**
   * All the money that is released or could be in this step. No depth whose limit covers it needs
   * checking.
   */
  private final long totalSats;

  /** The room in the block at {@link #roomHeight}, by the name of the policy. */
  private final Map<String, long[]> rooms = new HashMap<>();

  private int roomHeight = -1;

  private Deterrence(
      PaymentRules rules,
      ReleasedSums released,
      int tipHeight,
      long totalSats,
      List<TrackedPayment> inTurn) {
    this.inTurn = inTurn;
    this.rules = rules;
    this.released = released;
    this.tipHeight = tipHeight;
    this.totalSats = totalSats;
  }

  /**
   * Starts from the sums of the last commit, which it leaves unchanged.
   *
   * @param payments all that the step judges, with what the step has done to them so far
   */
  static Deterrence of(
      PaymentRules rules, ReleasedSums committed, List<TrackedPayment> payments, int tipHeight) {
    ReleasedSums released = committed.copy();
    long confirmingSats = 0;
    List<TrackedPayment> free = new ArrayList<>();
    List<TrackedPayment> queue = new ArrayList<>();
    for (TrackedPayment tracked : payments) {
      released.update(tracked.settled, tracked.current);
      if (tracked.current.state() == PaymentState.CONFIRMING) {
        confirmingSats = LongMath.saturatedAdd(confirmingSats, satsOf(tracked));
        (rules.isDeterring(tracked.current.received()) ? queue : free).add(tracked);
      }
    }
    queue.sort(Deterrence::compareTurns);
    free.addAll(queue);
    return new Deterrence(
        rules, released, tipHeight, LongMath.saturatedAdd(released.from(0), confirmingSats), free);
  }

  /**
   * The depth from which no policy has a limit that any real sum could reach, or 0 if no policy
   * deters.
   */
  static int horizon(PaymentRules rules, int tipHeight) {
    return rules.policies().values().stream()
        .filter(policy -> policy.deterShare().isPresent())
        .mapToInt(
            policy ->
                policy
                    .withBlockRewardSats(rules.blockRewardAt(tipHeight))
                    .confirmationsToDeter(Tx.MAX_SATS))
        .max()
        .orElse(0);
  }

  /**
   * The payments that were confirming at the start, in the order in which they are released. Those
   * that deterrence cannot delay come first, since they use up room whatever the others do.
   */
  List<TrackedPayment> inTurn() {
    return inTurn;
  }

  private boolean isQueued(TrackedPayment tracked) {
    return tracked.current.state() == PaymentState.CONFIRMING
        && rules.isDeterring(tracked.current.received());
  }

  boolean allows(TrackedPayment tracked) {
    if (!isQueued(tracked)) {
      return true;
    }
    if (roomHeight != heightOf(tracked)) {
      rooms.clear();
      roomHeight = heightOf(tracked);
    }
    ReceivedOutput received = tracked.current.received();
    return received.sats()
        <= rooms
            .computeIfAbsent(
                received.terms().policy(), unused -> new long[] {room(rules.policyOf(received))})[
            0];
  }

  private long room(Policy configured) {
    Policy policy = configured.withBlockRewardSats(rules.blockRewardAt(tipHeight));
    int unlimitedFrom = policy.confirmationsToDeter(totalSats);
    if (depthOf(roomHeight) >= unlimitedFrom) {
      return Long.MAX_VALUE;
    }
    long sum = released.from(roomHeight);
    long room = policy.releasableSats(depthOf(roomHeight)) - sum;
    // The limit only grows with the depth, so the slack is least where the sum has just grown.
    for (Map.Entry<Integer, Long> older : released.below(roomHeight).entrySet()) {
      if (depthOf(older.getKey()) >= unlimitedFrom) {
        break;
      }
      sum = LongMath.saturatedAdd(sum, older.getValue());
      room = Math.min(room, policy.releasableSats(depthOf(older.getKey())) - sum);
    }
    return room;
  }

  /** Counts a mined payment as released, under whichever policy. */
  void count(TrackedPayment tracked) {
    if (tracked.current.received().own()) {
      return;
    }
    released.add(heightOf(tracked), satsOf(tracked));
    if (roomHeight == heightOf(tracked)) {
      rooms
          .values()
          .forEach(room -> room[0] = LongMath.saturatedSubtract(room[0], satsOf(tracked)));
    } else {
      roomHeight = -1;
    }
  }

  /**
   * Works out the count at which each waiting payment will go, if no other money comes and the risk
   * holds none of them back.
   */
  void forecast(ObjIntConsumer<TrackedPayment> goesAt) {
    // Within one block and policy, a payment that does not fit shows that the larger ones do not.
    Map<Map.Entry<Integer, String>, Deque<TrackedPayment>> lines = new HashMap<>();
    for (TrackedPayment tracked : inTurn()) {
      if (isQueued(tracked)) {
        lines
            .computeIfAbsent(
                Map.entry(heightOf(tracked), tracked.current.received().terms().policy()),
                unused -> new ArrayDeque<>())
            .add(tracked);
      }
    }
    ReleasedSums planned = released.copy();
    for (int tip = tipHeight; !lines.isEmpty(); tip++) {
      Deterrence then = new Deterrence(rules, planned, tip, totalSats, List.of());
      Queue<Deque<TrackedPayment>> moving =
          new PriorityQueue<>(Comparator.comparing(Deque::getFirst, Deterrence::compareTurns));
      moving.addAll(lines.values());
      while (!moving.isEmpty()) {
        Deque<TrackedPayment> line = moving.remove();
        if (then.allows(line.getFirst())) {
          TrackedPayment tracked = line.removeFirst();
          then.count(tracked);
          goesAt.accept(tracked, then.depthOf(heightOf(tracked)));
          if (!line.isEmpty()) {
            moving.add(line);
          }
        }
      }
      lines.values().removeIf(Deque::isEmpty);
    }
  }

  /**
   * Oldest block first, and then smallest first. The id settles ties the same way on every
   * instance.
   */
  private static int compareTurns(TrackedPayment one, TrackedPayment other) {
    return ComparisonChain.start()
        .compare(heightOf(one), heightOf(other))
        .compare(satsOf(one), satsOf(other))
        .compare(one.current.id().txid(), other.current.id().txid())
        .compare(one.current.id().vout(), other.current.id().vout())
        .result();
  }

  private int depthOf(int height) {
    return tipHeight - height + 1;
  }

  private static int heightOf(TrackedPayment tracked) {
    return requireNonNull(tracked.current.mined()).height();
  }

  private static long satsOf(TrackedPayment tracked) {
    return tracked.current.received().sats();
  }
}
