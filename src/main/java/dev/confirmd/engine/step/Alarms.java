package dev.confirmd.engine.step;

import com.google.common.collect.Maps;
import com.google.common.math.IntMath;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.ledger.chain.ChainBlock;
import dev.confirmd.ledger.chain.Divergence;
import dev.confirmd.ledger.event.EventType;
import dev.confirmd.ledger.event.NewEvent;
import dev.confirmd.ledger.event.Outage;
import dev.confirmd.ledger.event.StoredEvent;
import dev.confirmd.ledger.event.Topic;
import dev.confirmd.ledger.payment.PaymentsAtStake;
import dev.confirmd.ledger.report.EventFactory;
import dev.confirmd.node.sync.PeerStatus;
import dev.confirmd.node.sync.PeerSync;
import dev.confirmd.store.StepChanges;
import dev.confirmd.store.Store;
import dev.confirmd.store.outbox.DeliveryLog;
import dev.confirmd.text.Problem;
import java.math.RoundingMode;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * The phase that raises the events which only a person can act on: a lost node, failing deliveries
 * and a wallet's gap limit. It queries the store for deliveries and gap limits only if some
 * recipient takes those events.
 */
final class Alarms {
  /** What the phase has changed. */
  record Result(StepChanges.Reported reported, List<NewEvent> events) {}

  private static final Duration LOOK_EVERY = Duration.ofSeconds(10);

  /** Less frequent, because the check for stalled deliveries reads the whole backlog. */
  private static final Duration LOOK_FOR_STALLS_EVERY = Duration.ofMinutes(10);

  private static final Duration STALLED_AFTER = Duration.ofHours(1);
  private static final Duration REMIND_AFTER = Duration.ofDays(1);

  /**
   * The advised gap limit is rounded up to this value times a power of two, so that the user seldom
   * has to raise it.
   */
  private static final int LEAST_GAP_LIMIT = 250;

  private final Store.Tables tables;
  private final EventFactory factory;
  private final PeerSync sync;
  private final Network network;
  private final NodeAlarm nodeAlarm;
  private final BranchAlarm branchAlarm;
  private final Map<EventType, Instant> nextLooks = new EnumMap<>(EventType.class);
  private Optional<String> unreportedRollback;

  Alarms(
      Store.Tables tables, EventFactory factory, PeerSync sync, Network network, Instant realNow) {
    this.tables = tables;
    this.factory = factory;
    this.sync = sync;
    this.network = network;
    this.nodeAlarm =
        new NodeAlarm(tables.events().lastAbout(Topic.ABOUT_NODE).map(StoredEvent::type), realNow);
    this.branchAlarm = new BranchAlarm(tables.events().lastAbout(Topic.ABOUT_BRANCH));
    this.unreportedRollback = tables.state().unreportedRollback();
  }

  /**
   * Checks each alarm that is due.
   *
   * @param tip the committed tip as it will be after this step
   */
  Result check(Moment moment, ChainBlock tip) {
    List<NewEvent> events = new ArrayList<>();
    checkNode(moment, tip).ifPresent(events::add);
    checkBranch(moment, tip).ifPresent(events::add);

    boolean reportsRollback = unreportedRollback.isPresent();
    unreportedRollback.ifPresent(cause -> events.add(factory.ofRollback(cause, moment.now())));
    unreportedRollback = Optional.empty();

    List<Long> givenUp = List.of();
    if (isTimeToLook(EventType.DELIVERY_FAILED, LOOK_EVERY, moment)) {
      DeliveryLog.GivenUp found = tables.deliveryLog().unreported();
      found
          .byRecipient()
          .forEach(lost -> events.add(factory.ofUndelivered(EventType.DELIVERY_FAILED, lost)));
      givenUp = found.numbers();
    }

    if (isTimeToLook(EventType.DELIVERY_STALLED, LOOK_FOR_STALLS_EVERY, moment)) {
      tables.deliveryLog().failingSince(moment.realNow().minus(STALLED_AFTER)).stream()
          .filter(failing -> !wasReportedLately(failing.recipientId(), events, moment.now()))
          .toList()
          .forEach(
              failing -> events.add(factory.ofUndelivered(EventType.DELIVERY_STALLED, failing)));
    }

    Map<String, Integer> gapLimits =
        isTimeToLook(EventType.WATCH_GAP_LIMIT, LOOK_EVERY, moment)
            ? Maps.transformValues(tables.watches().unreportedGaps(), Alarms::roundedUp)
            : Map.of();
    gapLimits.forEach((watchId, limit) -> events.add(factory.ofGapLimit(watchId, limit)));
    return new Result(new StepChanges.Reported(givenUp, gapLimits, reportsRollback), events);
  }

  private Optional<NewEvent> checkNode(Moment moment, ChainBlock tip) {
    // On regtest, blocks come only when someone asks for them.
    boolean tipIsStale =
        network != Network.REGTEST
            && tip.knownSince().plus(Outage.LONGEST_GAP).isBefore(moment.now());
    return nodeAlarm
        .check(
            sync.peerStatuses().stream().anyMatch(PeerStatus::connected),
            moment.inSync(),
            tipIsStale,
            moment.realNow())
        .map(
            change ->
                factory.ofNode(
                    change.outage(),
                    network,
                    tip,
                    sync.problems().stream().map(Problem::text).toList()));
  }

  private Optional<NewEvent> checkBranch(Moment moment, ChainBlock tip) {
    Optional<Divergence> branch = sync.divergence();
    return branchAlarm
        .check(
            branch,
            each -> PaymentsAtStake.of(each, tables.payments()).payments().size(),
            sync::agrees,
            moment.realNow())
        .map(
            type ->
                type == EventType.NODE_DIVERGED
                    ? factory.ofDiverged(
                        PaymentsAtStake.of(branch.orElseThrow(), tables.payments()), network, tip)
                    : factory.ofRejoined(network, tip));
  }

  private boolean isTimeToLook(EventType type, Duration every, Moment moment) {
    if (moment.realNow().isBefore(nextLooks.getOrDefault(type, Instant.MIN))) {
      return false;
    }
    nextLooks.put(type, moment.realNow().plus(every));
    return factory.isTaken(type);
  }

  private boolean wasReportedLately(String recipientId, List<NewEvent> inThisStep, Instant now) {
    String subject = Topic.aboutRecipient(recipientId);
    return inThisStep.stream().anyMatch(event -> event.subject().equals(subject))
        || tables
            .events()
            .lastAbout(subject)
            .filter(
                last -> Duration.between(last.timestamp(), now).abs().compareTo(REMIND_AFTER) < 0)
            .isPresent();
  }

  private static int roundedUp(int gapLimit) {
    return LEAST_GAP_LIMIT
        * IntMath.ceilingPowerOfTwo(IntMath.divide(gapLimit, LEAST_GAP_LIMIT, RoundingMode.UP));
  }
}
