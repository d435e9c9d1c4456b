package dev.confirmd.node.sync;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.ledger.chain.ChainBlock;
import dev.confirmd.ledger.chain.HeaderTree;
import dev.confirmd.text.Problem;
import dev.confirmd.text.Show;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Optional;

/** Explains in plain words why we are not in sync, and what the operator can do. */
record SyncProblems(
    Network network,
    HeaderTree tree,
    BlockDownload download,
    RescanBlocks rescanBlocks,
    Collection<Peer> peers) {
  /**
   * Lists the current problems.
   *
   * @param lately a peer that has not been on our tip since this time is reported as behind
   */
  List<Problem> problems(boolean inSync, boolean tipTooOld, boolean clockSlow, Instant lately) {
    List<Problem> problems = new ArrayList<>();
    if (clockSlow) {
      problems.add(
          Problem.fault(
              "This machine's clock is over two hours behind the newest block, which is stamped "
                  + tree.tip().header().time()
                  + ". Set it right"));
    }
    tree.unusualLag().map(SyncProblems::lag).ifPresent(problems::add);
    if (inSync) {
      tree.view().ahead().map(SyncProblems::branchAhead).ifPresent(problems::add);
    }
    for (Peer peer : peers) {
      ConnectedPeer connected = peer.connected;
      if (peer.failure != null) {
        problems.add(
            Problem.fault(
                "No connection to " + peer.name + ": " + peer.failure + ". Trying again"));
      } else if (connected == null || !connected.hasAnswered()) {
        problems.add(Problem.passing("Connecting to " + peer.name));
      } else if (!inSync && tree.backlog() == 0) {
        problems.add(notOnOurTip(peer.name, connected, tipTooOld));
      } else if (inSync) {
        disagreement(peer.name, connected, lately).ifPresent(problems::add);
      }
      if (connected != null) {
        mempoolProblem(peer, connected).ifPresent(problems::add);
      }
    }
    if (tree.backlog() > 0) {
      problems.add(backlog(tree.upcoming(1).get(0)));
    } else {
      rescanBlocks.next().stream()
          .limit(1)
          .filter(download::isUnavailable)
          .forEach(
              next ->
                  problems.add(
                      Problem.fault(
                          "A rescan waits for block "
                              + next.height()
                              + ", which no peer gives; "
                              + NodeAdvice.keepsOldBlocks(download.onlyPrunedHold(next))
                              + ". Or rescan from a later height")));
    }
    return problems;
  }

  private static Optional<Problem> mempoolProblem(Peer peer, ConnectedPeer connected) {
    if (connected.greeting.blocksOnly()) {
      return Optional.of(Problem.advice(NodeAdvice.blocksOnly(peer.name)));
    }
    if (peer.refusesMempool()) {
      return Optional.of(Problem.fault(NodeAdvice.hangsUpOnMempool(peer.name)));
    }
    if (connected.repeats.isIgnored()) {
      return Optional.of(Problem.advice(NodeAdvice.ignoresMempool(peer.name)));
    }
    boolean unsure =
        connected.mempool.listedNothing()
            && !connected.repeats.isAnswered()
            && !connected.greeting.offersMempool();
    return unsure
        ? Optional.of(Problem.advice(NodeAdvice.listsNoMempool(peer.name)))
        : Optional.empty();
  }

  private static Problem lag(Duration lag) {
    return new Problem(
        "lag",
        lag.isNegative()
            ? "Blocks come "
                + Show.duration(lag.abs())
                + " before the times in their headers. This machine's clock is probably slow: set it right"
            : "Blocks come "
                + Show.duration(lag)
                + " after the times in their headers, so payments wait longer. Check this machine's clock, and the node's connections",
        Problem.Kind.FAULT);
  }

  private static Problem branchAhead(ChainBlock last) {
    return Problem.fault(
        "A peer once announced a branch with more work, up to height "
            + last.height()
            + ". No payment that it lacks is safe until a peer gives its blocks, or the chain has passed it");
  }

  /** Reports a peer that is behind or on a rival branch, while another peer keeps us in sync. */
  private Optional<Problem> disagreement(String name, ConnectedPeer connected, Instant lately) {
    ChainBlock ours = tree.tip();
    ChainBlock theirs = connected.tip();
    if (theirs != null && !tree.isApplied(theirs)) {
      return Optional.of(
          new Problem(
              name + " disagrees",
              "The peers disagree: %s is on a rival branch, at height %s with the tip %s, and confirmd follows another at height %s. Payments that the rival lacks wait longer. Check both nodes' connections"
                  .formatted(name, theirs.height(), theirs.hash(), ours.height()),
              Problem.Kind.FAULT));
    }
    boolean farBehind = theirs != null && ours.height() - theirs.height() > 1;
    return farBehind || connected.onOurTipAt.isBefore(lately)
        ? Optional.of(notOnOurTip(name, connected, false))
        : Optional.empty();
  }

  private Problem notOnOurTip(String name, ConnectedPeer connected, boolean tipTooOld) {
    ChainBlock ours = tree.tip();
    ChainBlock theirs = connected.tip();
    if (connected.hasMoreHeadersAfter(ours)) {
      return progress();
    }
    if (theirs == null) {
      return Problem.fault(
          name
              + " names no tip on the "
              + network.id()
              + " chain that confirmd follows. If it is still syncing, wait for it. If it has synced, see whether its getchaintips calls a block invalid. If it has been given a new chain, give confirmd a new data folder");
    }
    if (LighterBranch.isLighter(tree, theirs)) {
      return new Problem(
          name + " is on another branch",
          "%s is on another branch, at height %s with the tip %s, and with less work than confirmd's chain at height %s. It has probably rejected a block of confirmd's chain, so waiting may not help: see its getchaintips and its log"
              .formatted(name, theirs.height(), theirs.hash(), ours.height()),
          Problem.Kind.FAULT);
    }
    if (!theirs.hash().equals(ours.hash())) {
      return new Problem(
          name + " is behind",
          "%s is at height %s, with less work than confirmd's chain at height %s. Wait for it to sync. If it stays there, check its connections, and whether its getchaintips calls a block invalid"
              .formatted(name, theirs.height(), ours.height()),
          Problem.Kind.FAULT);
    }
    if (tipTooOld) {
      return new Problem(
          name + " has an old tip",
          "The newest block of %s, at height %s, is stamped %s, over 24 hours ago. If the node is still syncing, wait for it; otherwise check its connections and this machine's clock"
              .formatted(name, ours.height(), ours.header().time()),
          Problem.Kind.FAULT);
    }
    return Problem.passing("Waiting for " + name + " to confirm its tip");
  }

  private Problem backlog(ChainBlock next) {
    if (download.isUnavailable(next)) {
      return new Problem(
          "lacking " + next.hash(),
          "No peer gives block %s; %s. Or give up the missing blocks, and any payments in them, with --skip-to-height %s. That height moves on with each block; a higher one gives up no more than it must"
              .formatted(
                  next.height(),
                  NodeAdvice.keepsOldBlocks(download.onlyPrunedHold(next)),
                  download.firstPromisedAfter(next)),
          Problem.Kind.FAULT);
    }
    if (!download.hasHolder(next)) {
      return new Problem(
          "no holder",
          "No connected peer is on the best known chain, which reaches height "
              + tree.best().height()
              + ". Waiting for one that is, or for a better chain",
          Problem.Kind.FAULT);
    }
    return progress();
  }

  private Problem progress() {
    int applied = tree.best().height() - tree.backlog();
    return new Problem(
        "catching up",
        "Catching up: at height " + applied + " of " + target(),
        Problem.Kind.PROGRESS);
  }

  private int target() {
    return Peer.connectedAmong(peers).stream()
        .mapToInt(connected -> connected.greeting.height())
        .reduce(tree.best().height(), Math::max);
  }
}
