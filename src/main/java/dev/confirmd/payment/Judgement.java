package dev.confirmd.payment;

import com.google.common.base.Suppliers;
import dev.confirmd.chain.ChainBlock;
import dev.confirmd.chain.ChainView;
import dev.confirmd.chain.HeaderTree;
import dev.confirmd.risk.Policy;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.bitcoinj.base.Sha256Hash;
import org.jspecify.annotations.Nullable;

/**
 * The end of one step: compares each payment with what the shop was last told, and applies the safe
 * rule. All of the step's bad news comes before any of its good news.
 */
final class Judgement {

  private static final Duration DROP_AFTER = Duration.ofDays(14);

  private final Rules rules;
  private final HeaderTree chain;
  private final List<Slot> slots;
  private final Moment moment;
  private final Instant now;
  private final ChainView view;
  private final int tipHeight;
  private final List<PaymentEvent> events = new ArrayList<>();

  Judgement(Rules rules, HeaderTree chain, List<Slot> slots, Moment moment) {
    this.rules = rules;
    this.chain = chain;
    this.slots = slots;
    this.moment = moment;
    this.now = moment.now();
    this.view = chain.view();
    this.tipHeight = view.height();
  }

  List<PaymentEvent> give() {
    Map<Integer, ChainBlock> clockBlocks = new HashMap<>();
    for (Slot slot : slots) {
      carryOver(slot, clockBlocks);
      if (moment.hasPassed(dropsAt(slot))) {
        slot.become(Standing.Lost.DROPPED);
      } else if (moment.inSync()
          && slot.current.standing() instanceof Standing.Unconfirmed waiting
          && waiting.since().isAfter(now)) {
        slot.become(new Standing.Unconfirmed(now)); // It was dated by a clock that ran ahead.
      }
    }
    keepThoseStillSafe();
    slots.forEach(this::tellFacts);
    if (moment.inSync()) {
      slots.forEach(this::tellConfirmations);
      release();
      slots.forEach(this::finalise);
    }
    return events;
  }

  /** When the next unconfirmed payment runs out of time. */
  Instant nextDrop() {
    return slots.stream()
        .map(Judgement::dropsAt)
        .min(Comparator.naturalOrder())
        .orElse(Instant.MAX);
  }

  private static Instant dropsAt(Slot slot) {
    return slot.current.standing() instanceof Standing.Unconfirmed waiting
        ? waiting.since().plus(DROP_AFTER)
        : Instant.MAX;
  }

  /** A payment that is in the block it was in keeps what it had, whatever happened in between. */
  private void carryOver(Slot slot, Map<Integer, ChainBlock> clockBlocks) {
    if (slot.current.standing() instanceof Standing.Mined mined) {
      Standing.Mined before = minedBefore(slot);
      Standing.Mined kept = before != null && before.block().equals(mined.block()) ? before : mined;
      // A later block can show that the clock's own came late.
      ChainBlock start =
          clockBlocks.computeIfAbsent(kept.height(), height -> rules.clockBlock(height, chain));
      slot.become(kept.withClock(kept.clock().revisedBy(start, rules.timestampSlack())));
    }
  }

  /** A safe payment that moved to another block stays safe if it meets the rule there. */
  private void keepThoseStillSafe() {
    boolean keptAny;
    do {
      keptAny = false;
      for (Slot slot : pendingWithThresholds()) {
        Standing.Mined before = minedBefore(slot);
        if (before != null
            && before.state().isReleased()
            && slot.current.standing() instanceof Standing.Mined mined
            && meetsRule(slot)) {
          boolean deep = mined.confirmations(tipHeight) >= rules.finalDepth();
          slot.become(mined.released(deep ? before.state() : State.SAFE, before.safeAt()));
          keptAny = true;
        }
      }
    } while (keptAny);
  }

  private void tellFacts(Slot slot) {
    State state = slot.current.state();
    Payment settled = slot.settled;
    if (slot.current.receipt().change()) {
      // It is in no event, except to take back a credit that it had before it was known for change.
      if (settled != null && !settled.receipt().change() && settled.state().isReleased()) {
        events.add(new PaymentEvent(EventType.PAYMENT_REVOKED, slot.current, null, null));
      }
      return;
    }
    if (settled == null || (settled.state().isLost() && state == State.SEEN)) {
      tell(EventType.PAYMENT_SEEN, slot, null);
    }
    Standing.Mined before = minedBefore(slot);
    Standing.Mined mined = slot.current.mined();
    if (before != null && (mined == null || !mined.block().equals(before.block()))) {
      tell(EventType.PAYMENT_REORGED, slot, before.block());
      if (before.state().isReleased() && !state.isReleased()) {
        tell(EventType.PAYMENT_REVOKED, slot, before.block());
      }
    }
    if (state.isLost() && (settled == null || settled.state() != state)) {
      tell(EventType.of("payment." + state.id()), slot, null);
    }
  }

  private void tellConfirmations(Slot slot) {
    if (slot.current.standing() instanceof Standing.Mined mined
        && mined.state() == State.CONFIRMING
        && mined.confirmations(tipHeight) > mined.toldConfirmations()) {
      slot.become(mined.told(mined.confirmations(tipHeight)));
      tell(EventType.PAYMENT_CONFIRMED, slot, chain.tip().hash());
    }
  }

  /** A payment that turns safe leaves its neighbours' stakes, which may release them in turn. */
  private void release() {
    slots.stream().filter(slot -> slot.current.state() == State.SAFE).forEach(this::clear);
    boolean releasedAny;
    do {
      releasedAny = false;
      for (Slot slot : pendingWithThresholds()) {
        clear(slot);
        if (slot.current.standing() instanceof Standing.Mined mined && meetsRule(slot)) {
          slot.become(mined.released(State.SAFE, now));
          tell(EventType.PAYMENT_SAFE, slot, mined.block());
          releasedAny = true;
        }
      }
    } while (releasedAny);
  }

  private void clear(Slot slot) {
    Race race = rules.race(slot.current, view, now);
    for (Double share : rules.attackerShares()) {
      if (slot.current.standing() instanceof Standing.Mined mined
          && !mined.cleared().containsKey(share)
          && isBelowThreshold(slot, race, share)) {
        slot.become(mined.clearedAt(share, now));
        tell(new PaymentEvent(EventType.PAYMENT_CLEARED, slot.current, mined.block(), share));
      }
    }
  }

  private void finalise(Slot slot) {
    if (slot.current.standing() instanceof Standing.Mined mined
        && mined.state() == State.SAFE
        && mined.confirmations(tipHeight) >= rules.finalDepth()
        && !rules.race(slot.current, view, now).isRivalled(slot.current.threshold())) {
      slot.become(mined.released(State.FINAL, mined.safeAt()));
      tell(EventType.PAYMENT_FINAL, slot, mined.block());
    }
  }

  /** Brings the pending payments' thresholds into line with their stakes, and returns them. */
  private List<Slot> pendingWithThresholds() {
    List<Slot> pending = slots.stream().filter(slot -> slot.current.state().isPending()).toList();
    Supplier<Stakes> stakes = Suppliers.memoize(() -> new Stakes(pending))::get;
    for (Slot slot : pending) {
      Receipt receipt = slot.current.receipt();
      Policy policy = rules.policyOf(receipt);
      slot.current =
          slot.current.withThreshold(
              policy.maxLossSats().isEmpty()
                  ? policy.maxRisk()
                  : policy.threshold(stakes.get().of(receipt)));
    }
    return pending;
  }

  private boolean meetsRule(Slot slot) {
    Race race = rules.race(slot.current, view, now);
    return isBelowThreshold(slot, race, race.policy().attackerShare());
  }

  private boolean isBelowThreshold(Slot slot, Race race, double attackerShare) {
    // After a long way back, only a new block shows that the clock is not slower than allowed for.
    return view.tip().setBack().compareTo(ChainBlock.MAX_SET_BACK) < 0
        && race.confirmations() >= rules.confirmationsNeeded(slot.current.receipt())
        && race.riskAt(attackerShare) < slot.current.threshold();
  }

  private static Standing.@Nullable Mined minedBefore(Slot slot) {
    return slot.settled == null ? null : slot.settled.mined();
  }

  private void tell(EventType type, Slot slot, @Nullable Sha256Hash block) {
    tell(new PaymentEvent(type, slot.current, block, null));
  }

  private void tell(PaymentEvent event) {
    if (!event.payment().receipt().change()) {
      events.add(event);
    }
  }
}
