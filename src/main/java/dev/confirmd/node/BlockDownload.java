package dev.confirmd.node;

import static java.util.Objects.requireNonNull;

import dev.confirmd.bitcoin.Block;
import dev.confirmd.chain.ChainBlock;
import dev.confirmd.chain.HeaderTree;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.bitcoinj.base.Sha256Hash;
import org.jspecify.annotations.Nullable;

/** Fetches the next few wanted blocks at once, from whichever peers have them. */
final class BlockDownload {
  /** How many of its newest blocks a pruned node promises (BIP 159). */
  static final int KEPT_WHEN_PRUNED = 288;

  private static final int WINDOW = 8;

  private final HeaderTree tree;
  private final Collection<Remote> remotes;
  private final Pace pace;
  private final Rereading rereading;
  private final Map<Sha256Hash, Block> ready = new HashMap<>();

  BlockDownload(HeaderTree tree, Collection<Remote> remotes, Pace pace, Rereading rereading) {
    this.rereading = rereading;
    this.tree = tree;
    this.remotes = remotes;
    this.pace = pace;
  }

  /** Keeps the block if it is one of the next few. */
  void received(Session session, Block block, Instant now) {
    Sha256Hash hash = block.header().hash();
    if (session.requested.remove(hash) != null) {
      session.madeProgress(now);
      session.servesOldBlocks |=
          tree.find(hash).filter(sent -> isPastPromise(session, sent)).isPresent();
    }
    if (window().stream().anyMatch(next -> next.hash().equals(hash))) {
      ready.put(hash, block);
    }
  }

  @Nullable Block take(ChainBlock block) {
    return ready.remove(block.hash());
  }

  /** The peer has answered its latest poll, so what it has not sent from before, it lacks. */
  void pollAnswered(Session session, Instant now) {
    for (var each = session.requested.entrySet().iterator(); each.hasNext(); ) {
      Map.Entry<Sha256Hash, Session.Request> request = each.next();
      if (request.getValue().afterPoll() < session.pollsSent()) {
        session.lacking.put(request.getKey(), now);
        each.remove();
      }
    }
  }

  /** Asks for the next few blocks, unless they are in hand or on their way. */
  void request(Instant now) {
    List<ChainBlock> window = window();
    Set<Sha256Hash> hashes = window.stream().map(ChainBlock::hash).collect(Collectors.toSet());
    ready.keySet().retainAll(hashes);
    List<Session> sessions = Follower.sessionsOf(remotes);
    sessions.forEach(session -> session.lacking.keySet().retainAll(hashes));
    Map<Session, List<Sha256Hash>> batches = new LinkedHashMap<>();
    Instant recently = now.minus(pace.retry());
    for (ChainBlock block : window) {
      Sha256Hash hash = block.hash();
      if (ready.containsKey(hash)
          || sessions.stream()
              .map(session -> session.requested.get(hash))
              .anyMatch(request -> request != null && request.at().isAfter(recently))) {
        continue;
      }
      holders(block).stream()
          .filter(remote -> !refuses(remote, block))
          .map(remote -> requireNonNull(remote.session))
          .filter(
              session ->
                  !session.requested.containsKey(hash)
                      && !session.lacking.getOrDefault(hash, Instant.EPOCH).isAfter(recently))
          .min(
              Comparator.comparing(
                      (Session session) ->
                          session.lacking.containsKey(hash) || isPastPromise(session, block))
                  .thenComparing(session -> session.requested.size()))
          .ifPresent(
              session -> {
                session.requested.put(hash, new Session.Request(now, session.pollsSent()));
                batches.computeIfAbsent(session, unused -> new ArrayList<>()).add(hash);
              });
    }
    batches.forEach((session, batch) -> session.link.requestBlocks(batch));
  }

  /** Whether some peer's chain has the block, and every such peer has failed to give it. */
  boolean isUnavailable(ChainBlock block) {
    List<Remote> holders = holders(block);
    return !holders.isEmpty()
        && holders.stream()
            .allMatch(
                remote ->
                    refuses(remote, block)
                        || requireNonNull(remote.session).lacking.containsKey(block.hash()));
  }

  /** Whether any connected peer's chain leads through the block. */
  boolean hasHolder(ChainBlock block) {
    return !holders(block).isEmpty();
  }

  /**
   * Whether the peer has been asked for a block that a pruned node may hang up on, and has sent
   * none such.
   */
  boolean askedPastPromise(Session session) {
    return !session.servesOldBlocks
        && session.requested.keySet().stream()
            .flatMap(hash -> tree.find(hash).stream())
            .anyMatch(block -> isPastPromise(session, block));
  }

  /** New blocks always come before old ones. */
  private List<ChainBlock> window() {
    return tree.backlog() > 0 ? tree.upcoming(WINDOW) : rereading.next();
  }

  private List<Remote> holders(ChainBlock block) {
    return remotes.stream()
        .filter(
            remote -> {
              ChainBlock last = remote.session == null ? null : remote.session.last;
              return last != null
                  && last.height() >= block.height()
                  && (tree.isUpcoming(last)
                      || (tree.backlog() == 0 && last.hash().equals(tree.tip().hash())));
            })
        .toList();
  }

  private static boolean refuses(Remote remote, ChainBlock block) {
    return remote.refuses.contains(Remote.Risky.OLD_BLOCKS)
        && isPastPromise(requireNonNull(remote.session), block);
  }

  private static boolean isPastPromise(Session session, ChainBlock block) {
    int height =
        Math.max(session.greeting.height(), session.last == null ? 0 : session.last.height());
    return session.greeting.pruned() && height - block.height() > KEPT_WHEN_PRUNED;
  }
}
