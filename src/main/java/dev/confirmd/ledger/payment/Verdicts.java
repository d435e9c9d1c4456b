package dev.confirmd.ledger.payment;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Suppliers;
import com.google.common.collect.Comparators;
import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.ledger.chain.ChainBlock;
import dev.confirmd.ledger.chain.ChainView;
import dev.confirmd.ledger.chain.HeaderTree;
import dev.confirmd.ledger.event.EventType;
import dev.confirmd.risk.Policy;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.bitcoinj.base.Sha256Hash;
import org.jspecify.annotations.Nullable;

/**
 * The end of one step: compares each payment that is due with what the shop was last told, and
 * applies the safe rule. All of the step's bad news comes before any of its good news.
 */
final class Verdicts {

  private final PaymentRules rules;
  private final HeaderTree chain;
  private final List<TrackedPayment> payments;
  private final StepTime time;
  private final Instant now;
  private final ChainView view;
  private final Histories histories;
  private final int tipHeight;
  private final List<PaymentEvent> events = new ArrayList<>();

  /** Asked for only once the step has put each payment in its place. */
  private final Supplier<Deterrence> deterrence;

  Verdicts(
      PaymentRules rules,
      HeaderTree chain,
      ReleasedSums released,
      List<TrackedPayment> payments,
      StepTime time) {
    this.rules = rules;
    this.chain = chain;
    this.payments = payments;
    this.time = time;
    this.now = time.now();
    this.view = chain.view();
    this.histories = new ChainHistories(rules, chain::applied);
    this.tipHeight = view.height();
    this.deterrence =
        Suppliers.memoize(() -> Deterrence.of(rules, released, payments, view.height()));
  }

  /**
   * Judges the payments, and returns their events.
   *
   * @param complete whether the payments include all that are confirming
   */
  List<PaymentEvent> give(boolean complete) {
    Map<Integer, ChainBlock> clockBlocks = new HashMap<>();
    for (TrackedPayment tracked : payments) {
      carryOver(tracked, clockBlocks);
      if (tracked.current.position() instanceof ChainPosition.Unconfirmed old
          && time.hasPassed(old.dropsAt())) {
        tracked.become(ChainPosition.Lost.DROPPED);
      } else if (time.inSync()
          && tracked.current.position() instanceof ChainPosition.Unconfirmed waiting) {
        // A time in the future shows that the system clock was ahead.
        tracked.become(
            new ChainPosition.Unconfirmed(
                Comparators.min(waiting.since(), now),
                waiting.stuck() || tracked.current.isDueToStick(tipHeight)));
      }
    }
    keepThoseStillSafe();
    payments.forEach(this::tellFacts);
    if (time.inSync()) {
      payments.forEach(this::tellConfirmations);
      release();
      payments.forEach(this::finalise);
      forecastDeterrence(complete);
    }
    return events;
  }

  /**
   * If a payment ends the step in the block that it started in, restores its earlier position, even
   * if a reorganisation removed it in between. It also revises the clock start.
   */
  private void carryOver(TrackedPayment tracked, Map<Integer, ChainBlock> clockBlocks) {
    if (tracked.current.position() instanceof ChainPosition.Mined mined) {
      ChainPosition.Mined before = minedBefore(tracked);
      ChainPosition.Mined kept =
          before != null && before.block().equals(mined.block()) ? before : mined;
      if (tracked.isReclassified() && !tracked.current.received().change()) {
        // Release it again, so that the shop is told that the money is the merchant's own.
        kept = kept.released(PaymentState.CONFIRMING, null);
      }

      // A later block can show that the block which started the clock arrived late.
      ChainBlock start =
          clockBlocks.computeIfAbsent(kept.height(), height -> rules.clockBlock(height, chain));
      tracked.become(kept.withClock(kept.clock().revisedBy(start, rules.timestampSlack())));
    }
  }

  /** A safe payment that moved to another block stays safe if it meets the rule there. */
  private void keepThoseStillSafe() {
    boolean keptAny;
    do {
      keptAny = false;
      for (TrackedPayment tracked : confirmingInTurn(Verdicts::mayStaySafe)) {
        if (tracked.current.position() instanceof ChainPosition.Mined mined
            && deterrence.get().allows(tracked)
            && meetsRule(tracked)) {
          ChainPosition.Mined before = requireNonNull(minedBefore(tracked));
          boolean deep = mined.confirmations(tipHeight) >= rules.finalDepth();
          deterrence.get().count(tracked);
          tracked.become(
              mined.released(deep ? before.state() : PaymentState.SAFE, before.safeAt()));
          keptAny = true;
        }
      }
    } while (keptAny);
  }

  private static boolean mayStaySafe(TrackedPayment tracked) {
    ChainPosition.Mined before = minedBefore(tracked);
    return before != null
        && before.state().isReleased()
        && (!tracked.isReclassified() || tracked.current.received().change());
  }

  private void tellFacts(TrackedPayment tracked) {
    PaymentState state = tracked.current.state();
    Payment settled = tracked.settled;
    if (tracked.current.received().change()) {
      // Change raises no events, except to revoke a release from before it was known to be change.
      if (settled != null && !settled.received().change() && settled.state().isReleased()) {
        events.add(new PaymentEvent(EventType.PAYMENT_REVOKED, tracked.current, null, null));
      }
      return;
    }
    // A payment that was classed as change has not been reported to the shop.
    Payment told = settled == null || settled.received().change() ? null : settled;
    if (told == null || (told.state().isLost() && state == PaymentState.SEEN)) {
      tell(EventType.PAYMENT_SEEN, tracked, null);
    }
    ChainPosition.Mined before = told == null ? null : told.mined();
    ChainPosition.Mined mined = tracked.current.mined();
    if (before != null && (mined == null || !mined.block().equals(before.block()))) {
      tell(EventType.PAYMENT_REORGED, tracked, before.block());
    }
    if (before != null && before.state().isReleased() && !state.isReleased()) {
      tell(EventType.PAYMENT_REVOKED, tracked, before.block());
    }
    if (state.isLost() && (told == null || told.state() != state)) {
      tell(EventType.of("payment." + state.id()), tracked, null);
    }
  }

  private void tellConfirmations(TrackedPayment tracked) {
    if (tracked.current.position() instanceof ChainPosition.Mined mined
        && mined.state() == PaymentState.CONFIRMING
        && mined.confirmations(tipHeight) > mined.toldConfirmations()) {
      tracked.become(mined.told(mined.confirmations(tipHeight)));
      tell(EventType.PAYMENT_CONFIRMED, tracked, chain.tip().hash());
    }
  }

  /**
   * Releases the payments that meet the safe rule. It repeats, because a safe payment no longer
   * counts in the stakes of related payments, which may release those too.
   */
  private void release() {
    payments.stream()
        .filter(tracked -> tracked.current.state() == PaymentState.SAFE)
        .forEach(this::clear);
    boolean releasedAny;
    do {
      releasedAny = false;
      for (TrackedPayment tracked : confirmingInTurn(tracked -> true)) {
        // One that does not fit would not be safe against any attacker, so it clears nothing
        // either.
        if (!deterrence.get().allows(tracked)) {
          continue;
        }
        clear(tracked);
        if (tracked.current.position() instanceof ChainPosition.Mined mined && meetsRule(tracked)) {
          deterrence.get().count(tracked);
          tracked.become(mined.released(PaymentState.SAFE, now));
          tell(EventType.PAYMENT_SAFE, tracked, mined.block());
          releasedAny = true;
        }
      }
    } while (releasedAny);
  }

  /**
   * Notes when deterrence will let each waiting payment go, also in the events that the step has
   * raised so far. A step that lacks part of the queue can only put that off.
   */
  private void forecastDeterrence(boolean complete) {
    if (payments.stream()
        .noneMatch(
            tracked ->
                tracked.current.mined() != null && rules.isDeterring(tracked.current.received()))) {
      return;
    }
    Map<Outpoint, Integer> waits = new HashMap<>();
    deterrence
        .get()
        .forecast(
            (tracked, count) -> {
              ChainPosition.Mined mined = requireNonNull(tracked.current.mined());
              int until = complete ? count : Math.max(count, mined.deterredUntil());
              tracked.become(mined.withDeterredUntil(until));
              waits.put(tracked.current.id(), until);
            });
    events.replaceAll(
        event -> {
          ChainPosition.Mined mined = event.payment().mined();
          if (mined == null || mined.state() != PaymentState.CONFIRMING) {
            return event;
          }
          // A payment that no longer waits was released later in this step.
          int until = waits.getOrDefault(event.payment().id(), mined.confirmations(tipHeight));
          return until == mined.deterredUntil()
              ? event
              : event.about(event.payment().with(mined.withDeterredUntil(until)));
        });
  }

  private void clear(TrackedPayment tracked) {
    Race race = rules.race(tracked.current, view, histories, now);
    for (Double share : rules.attackerShares()) {
      if (tracked.current.position() instanceof ChainPosition.Mined mined
          && !mined.cleared().containsKey(share)
          && isBelowThreshold(tracked, race, share)) {
        tracked.become(mined.clearedAt(share, now));
        tell(new PaymentEvent(EventType.PAYMENT_CLEARED, tracked.current, mined.block(), share));
      }
    }
  }

  private void finalise(TrackedPayment tracked) {
    if (tracked.current.position() instanceof ChainPosition.Mined mined
        && mined.state() == PaymentState.SAFE
        && mined.confirmations(tipHeight) >= rules.finalDepth()
        && !rules
            .race(tracked.current, view, histories, now)
            .isRivalled(tracked.current.threshold())) {
      tracked.become(mined.released(PaymentState.FINAL, mined.safeAt()));
      tell(EventType.PAYMENT_FINAL, tracked, mined.block());
    }
  }

  /**
   * The confirming payments that meet a condition, with their thresholds up to date, in the order
   * of their release.
   */
  private List<TrackedPayment> confirmingInTurn(Predicate<TrackedPayment> condition) {
    Predicate<TrackedPayment> wanted =
        condition.and(tracked -> tracked.current.state() == PaymentState.CONFIRMING);
    return pendingWithThresholds().stream().anyMatch(wanted)
        ? deterrence.get().inTurn().stream().filter(wanted).toList()
        : List.of();
  }

  /** Brings the pending payments' thresholds into line with their stakes, and returns them. */
  private List<TrackedPayment> pendingWithThresholds() {
    List<TrackedPayment> pending =
        payments.stream().filter(tracked -> tracked.current.state().isPending()).toList();
    Supplier<Stakes> stakes = Suppliers.memoize(() -> new Stakes(pending));
    for (TrackedPayment tracked : pending) {
      ReceivedOutput received = tracked.current.received();
      Policy policy = rules.policyOf(received);
      tracked.current =
          tracked.current.withThreshold(
              policy.maxLossSats().isEmpty()
                  ? policy.maxRisk()
                  : policy.threshold(stakes.get().of(received)));
    }
    return pending;
  }

  private boolean meetsRule(TrackedPayment tracked) {
    Race race = rules.race(tracked.current, view, histories, now);
    return isBelowThreshold(tracked, race, race.policy().attackerShare());
  }

  private boolean isBelowThreshold(TrackedPayment tracked, Race race, double attackerShare) {
    return rules.allowsRelease(tracked.current, race, attackerShare, view);
  }

  private static ChainPosition.@Nullable Mined minedBefore(TrackedPayment tracked) {
    return tracked.settled == null ? null : tracked.settled.mined();
  }

  private void tell(EventType type, TrackedPayment tracked, @Nullable Sha256Hash block) {
    tell(new PaymentEvent(type, tracked.current, block, null));
  }

  private void tell(PaymentEvent event) {
    if (!event.payment().received().change()) {
      events.add(event);
    }
  }
}
