package dev.confirmd.engine.step;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.ledger.chain.ChainBlock;
import dev.confirmd.ledger.chain.ChainView;
import dev.confirmd.ledger.payment.Histories;
import dev.confirmd.ledger.payment.Payment;
import dev.confirmd.ledger.payment.PaymentRules;
import dev.confirmd.ledger.payment.PaymentState;
import dev.confirmd.node.sync.PeerStatus;
import dev.confirmd.text.Problem;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * The daemon's state at the end of a step. The tip and the payments are as committed.
 *
 * @param leads false on a standby, which has no connections, follows no payments, and has one
 *     problem that says why
 * @param rules includes every policy that a payment in flight may name
 * @param inSyncUntil the real time at which the daemon stops counting as in sync. It is a deadline
 *     rather than a flag, so that a process that was suspended does not resume as in sync.
 * @param histories the block intervals for the tip and for the payments in flight
 * @param rivalled how many safe payments a rival branch has put above their thresholds
 * @param diverged whether a node follows a branch with less work than the applied chain
 */
public record Status(
    Network network,
    boolean leads,
    PaymentRules rules,
    Instant inSyncUntil,
    ChainView chain,
    Histories histories,
    List<PeerStatus> peers,
    List<Problem> problems,
    long reorganisations,
    Collection<Payment> inFlight,
    int rivalled,
    boolean diverged,
    Map<PaymentState, Long> payments) {
  /** Returns the status of an instance that is not the leader. */
  public static Status idle(
      Network network, PaymentRules rules, ChainBlock tip, List<PeerStatus> peers, Problem why) {
    return new Status(
        network,
        false,
        rules,
        Instant.EPOCH,
        new ChainView(tip, List.of()),
        Histories.NONE,
        peers,
        List.of(why),
        0,
        List.of(),
        0,
        false,
        Map.of());
  }

  /** Returns a copy that is out of sync, with this as its only problem. */
  public Status haltedBy(Problem why) {
    return with(Instant.EPOCH, List.of(why));
  }

  /** Returns a copy with more problems. */
  public Status plus(List<Problem> more) {
    return more.isEmpty()
        ? this
        : with(inSyncUntil, Stream.concat(problems.stream(), more.stream()).toList());
  }

  private Status with(Instant until, List<Problem> all) {
    return new Status(
        network,
        leads,
        rules,
        until,
        chain,
        histories,
        peers,
        all,
        reorganisations,
        inFlight,
        rivalled,
        diverged,
        payments);
  }

  public ChainBlock tip() {
    return chain.tip();
  }

  public boolean isInSync(InstantSource realClock) {
    return realClock.instant().isBefore(inSyncUntil);
  }

  /** Whether verdicts are known to be waiting for the node. A standby cannot tell. */
  public boolean awaitsSync(InstantSource realClock) {
    return leads && !isInSync(realClock);
  }

  public String role() {
    return leads ? "leader" : "standby";
  }

  public long connectedPeers() {
    return peers.stream().filter(PeerStatus::connected).count();
  }
}
