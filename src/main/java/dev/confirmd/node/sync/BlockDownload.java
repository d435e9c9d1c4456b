package dev.confirmd.node.sync;

import static java.util.Objects.requireNonNull;

import dev.confirmd.bitcoin.Block;
import dev.confirmd.ledger.chain.ChainBlock;
import dev.confirmd.ledger.chain.HeaderTree;
import dev.confirmd.node.p2p.PeerTiming;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import org.bitcoinj.base.Sha256Hash;
import org.jspecify.annotations.Nullable;

/** Fetches the next few wanted blocks at once, from whichever peers have them. */
final class BlockDownload {
  /** How many of its newest blocks a pruned node promises (BIP 159). */
  private static final int KEPT_WHEN_PRUNED = 288;

  /** Past its {@code maxuploadtarget}, Bitcoin Core refuses blocks that are older than this. */
  private static final Duration ALWAYS_UPLOADED = Duration.ofDays(7);

  private static final int WINDOW = 8;

  private final HeaderTree tree;
  private final Collection<Peer> peers;
  private final PeerTiming timing;
  private final RescanBlocks rescanBlocks;
  private final InstantSource clock;
  private final Map<Sha256Hash, Block> ready = new HashMap<>();

  BlockDownload(
      HeaderTree tree,
      Collection<Peer> peers,
      PeerTiming timing,
      RescanBlocks rescanBlocks,
      InstantSource clock) {
    this.clock = clock;
    this.rescanBlocks = rescanBlocks;
    this.tree = tree;
    this.peers = peers;
    this.timing = timing;
  }

  /** Keeps the block if it is one of the next few. */
  void received(Peer peer, Block block, Instant now) {
    ConnectedPeer connected = requireNonNull(peer.connected);
    Sha256Hash hash = block.header().hash();
    ConnectedPeer.Request request = connected.requested.remove(hash);
    if (request != null) {
      connected.madeProgress(now);
      boolean prompt = now.isBefore(request.at().plus(timing.poll()));
      connected.oldBlocksAtOnce = prompt ? Math.min(WINDOW, connected.oldBlocksAtOnce + 1) : 1;
      tree.find(hash)
          .filter(sent -> isOld(connected, sent))
          .ifPresent(
              sent -> {
                connected.oldestServed = Math.min(connected.oldestServed, sent.height());
                peer.oldBlocks.served(sent.height());
              });
    }
    if (window().stream().anyMatch(next -> next.hash().equals(hash))) {
      ready.put(hash, block);
    }
  }

  @Nullable Block take(ChainBlock block) {
    return ready.remove(block.hash());
  }

  /**
   * Called when the peer answers a poll. Blocks that were requested before that poll and have not
   * arrived are marked as lacking.
   */
  void pollAnswered(ConnectedPeer connected, Instant now) {
    for (var each = connected.requested.entrySet().iterator(); each.hasNext(); ) {
      Map.Entry<Sha256Hash, ConnectedPeer.Request> request = each.next();
      if (request.getValue().afterPoll() < connected.pollsSent()) {
        connected.lacking.put(request.getKey(), now);
        each.remove();
      }
    }
  }

  /** Requests the next few blocks, unless they are already downloaded or recently requested. */
  void request(Instant now) {
    List<ChainBlock> window = window();
    Set<Sha256Hash> hashes = window.stream().map(ChainBlock::hash).collect(Collectors.toSet());
    ready.keySet().retainAll(hashes);
    List<ConnectedPeer> connectedPeers = Peer.connectedAmong(peers);
    connectedPeers.forEach(connected -> connected.lacking.keySet().retainAll(hashes));
    Map<ConnectedPeer, List<Sha256Hash>> batches = new LinkedHashMap<>();
    Instant recently = now.minus(timing.retry());
    for (ChainBlock block : window) {
      Sha256Hash hash = block.hash();
      if (ready.containsKey(hash)
          || connectedPeers.stream()
              .map(connected -> connected.requested.get(hash))
              .anyMatch(request -> request != null && request.at().isAfter(recently))) {
        continue;
      }
      holders(block).stream()
          .filter(peer -> !refuses(peer, block, now))
          // While the peer refuses a rescan's first block, later blocks are of no use yet, and
          // each request might cause another disconnect.
          .filter(peer -> tree.backlog() > 0 || !refuses(peer, window.get(0), now))
          .map(peer -> requireNonNull(peer.connected))
          .filter(
              connected ->
                  !connected.requested.containsKey(hash)
                      && (tree.backlog() > 0 || connected.hasRoomForOldBlock(now))
                      && !connected.lacking.getOrDefault(hash, Instant.EPOCH).isAfter(recently))
          .min(
              Comparator.comparing(
                      (ConnectedPeer connected) ->
                          connected.lacking.containsKey(hash) || isPastPromise(connected, block))
                  .thenComparing(connected -> connected.requested.size()))
          .ifPresent(
              connected -> {
                connected.requested.put(
                    hash, new ConnectedPeer.Request(now, connected.pollsSent()));
                batches.computeIfAbsent(connected, unused -> new ArrayList<>()).add(hash);
              });
    }
    batches.forEach((connected, batch) -> connected.connection.requestBlocks(batch));
  }

  /** Whether some peer's chain has the block, and every such peer has failed to give it. */
  boolean isUnavailable(ChainBlock block) {
    Instant now = clock.instant();
    List<Peer> holders = holders(block);
    return !holders.isEmpty()
        && holders.stream()
            .allMatch(
                peer ->
                    refuses(peer, block, now)
                        || requireNonNull(peer.connected).lacking.containsKey(block.hash()));
  }

  /** Whether some peer whose chain has the block has no known reason to refuse it. */
  boolean isPromised(ChainBlock block) {
    return Peer.connectedAmong(holders(block)).stream()
        .anyMatch(connected -> !isPastPromise(connected, block));
  }

  /** Whether any connected peer's chain leads through the block. */
  boolean hasHolder(ChainBlock block) {
    return !holders(block).isEmpty();
  }

  /** Whether every peer whose chain has the block says that it is pruned. */
  boolean onlyPrunedHold(ChainBlock block) {
    return holders(block).stream()
        .allMatch(peer -> requireNonNull(peer.connected).greeting.pruned());
  }

  /**
   * The height of the first block after the next one that some peer has no known reason to refuse.
   */
  int firstPromisedAfter(ChainBlock next) {
    List<ConnectedPeer> holders = Peer.connectedAmong(holders(next));
    return tree.upcoming(tree.backlog()).stream()
        .skip(1)
        .filter(block -> holders.stream().anyMatch(connected -> !isPastPromise(connected, block)))
        .mapToInt(ChainBlock::height)
        .findFirst()
        // After a long outage only the first headers are in memory, so estimate from the peers'
        // heights.
        .orElseGet(
            () ->
                holders.stream()
                    .mapToInt(connected -> connected.greeting.height() - KEPT_WHEN_PRUNED)
                    .reduce(tree.best().height() + 1, Math::max));
  }

  /**
   * Returns the pending block request that may have made the peer disconnect. Only old blocks below
   * any that the peer has served count. It prefers blocks that the peer does not promise, and then
   * the highest.
   */
  Optional<ChainBlock> oldBlockAsked(ConnectedPeer connected) {
    return connected.requested.keySet().stream()
        .flatMap(hash -> tree.find(hash).stream())
        .filter(block -> isOld(connected, block) && block.height() < connected.oldestServed)
        .max(
            Comparator.comparing((ChainBlock block) -> isPastPromise(connected, block))
                .thenComparing(ChainBlock::height));
  }

  /** The next blocks to download. New blocks take priority over a rescan's. */
  private List<ChainBlock> window() {
    return tree.backlog() > 0 ? tree.upcoming(WINDOW) : rescanBlocks.next();
  }

  private List<Peer> holders(ChainBlock block) {
    return peers.stream()
        .filter(
            peer -> {
              ChainBlock last = peer.connected == null ? null : peer.connected.last;
              return last != null
                  && last.height() >= block.height()
                  && (tree.isUpcoming(last)
                      || (tree.backlog() == 0 && last.hash().equals(tree.tip().hash())));
            })
        .toList();
  }

  private boolean refuses(Peer peer, ChainBlock block, Instant now) {
    return peer.oldBlocks.covers(block, isPastPromise(requireNonNull(peer.connected), block), now);
  }

  /** Whether the block is deep or old enough that a node may refuse to serve it. */
  private boolean isOld(ConnectedPeer connected, ChainBlock block) {
    return depth(connected, block) > KEPT_WHEN_PRUNED || isPastPromise(connected, block);
  }

  /** Whether pruning or an upload target would explain the peer's refusal of this block. */
  private boolean isPastPromise(ConnectedPeer connected, ChainBlock block) {
    return (connected.greeting.pruned() && depth(connected, block) > KEPT_WHEN_PRUNED)
        || block.header().time().isBefore(tree.best().header().time().minus(ALWAYS_UPLOADED));
  }

  private static int depth(ConnectedPeer connected, ChainBlock block) {
    return Math.max(
            connected.greeting.height(), connected.last == null ? 0 : connected.last.height())
        - block.height();
  }
}
