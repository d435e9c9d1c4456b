package dev.confirmd.node.sync;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Comparators;
import dev.confirmd.bitcoin.Header;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.ledger.chain.Arrival;
import dev.confirmd.ledger.chain.BadHeader;
import dev.confirmd.ledger.chain.ChainBlock;
import dev.confirmd.ledger.chain.Divergence;
import dev.confirmd.ledger.chain.HeaderTree;
import dev.confirmd.node.p2p.PeerEvent;
import dev.confirmd.node.p2p.PeerTiming;
import dev.confirmd.text.Problem;
import dev.confirmd.text.Show;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.bitcoinj.base.Sha256Hash;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Talks with the peers: handles their messages, decides what to request next, and knows whether we
 * are in sync. Blocks go on to the {@link BlockApplier}. It belongs to one thread, which gives it
 * every {@link PeerEvent} and calls {@link #proceed} at least a few times a second.
 *
 * <p>The chain clock dates blocks, and the real clock times the peers: see the engine's {@code
 * Timing}.
 */
public final class PeerSync {
  private static final Logger log = LoggerFactory.getLogger(PeerSync.class);
  private static final Duration MAX_TIP_AGE = Duration.ofHours(24);

  /**
   * How long to wait at startup for slower peers, which may know a rival to the first peer's chain.
   */
  private static final Duration OTHER_PEERS_PATIENCE = Duration.ofSeconds(3);

  /**
   * On regtest a mempool is mostly empty, and a node does not answer a request for an empty one.
   */
  private static final Duration REGTEST_MEMPOOL_PATIENCE = Duration.ofSeconds(3);

  // These two bound the memory that headers take, whatever the peers send.
  private static final int MAX_BACKLOG = 50_000;
  private static final int MAX_SIDE_HEADERS = 100_000;

  private final NodeSettings settings;
  private final PeerTiming timing;
  private final HeaderTree tree;
  private final BlockApplier applier;
  private final ChainListener listener;
  private final InstantSource chainClock;
  private final InstantSource realClock;
  private final Map<String, Peer> peers = new LinkedHashMap<>();
  private final RescanBlocks rescanBlocks;
  private final BlockDownload download;
  private final LighterBranch lighterBranch;

  private boolean keepingUp;
  private long mempoolRequests;

  /** Null until some peer is on our tip, and in the past once every peer has answered or failed. */
  private @Nullable Instant othersAwaitedUntil;

  public PeerSync(
      NodeSettings settings,
      PeerTiming timing,
      HeaderTree tree,
      BlockApplier applier,
      ChainListener listener,
      InstantSource chainClock,
      InstantSource realClock) {
    this.settings = settings;
    this.timing = timing;
    this.tree = tree;
    this.applier = applier;
    this.listener = listener;
    this.chainClock = chainClock;
    this.realClock = realClock;
    settings.peers().forEach(name -> peers.put(name, new Peer(name)));
    this.rescanBlocks = new RescanBlocks(settings.network(), timing, tree, listener);
    this.download = new BlockDownload(tree, peers.values(), timing, rescanBlocks, realClock);
    this.lighterBranch = new LighterBranch(tree);
  }

  public void handle(PeerEvent event) {
    Peer peer = requireNonNull(peers.get(event.connection().name()));
    ConnectedPeer connected = peer.connected;
    Instant now = realClock.instant();
    if (event instanceof PeerEvent.Up up) {
      peer.connected = new ConnectedPeer(up, timing, now);
      peer.oldBlocks.reconnected(up.pruned());
    } else if (event instanceof PeerEvent.Down down) {
      if (connected != null) {
        recordHangUp(peer, connected, down.reason(), now);
      } else if (!event.connection().equals(peer.dropped)) {
        peer.down(down.reason());
      }
    } else if (connected != null) {
      handleMessage(peer, connected, event, now);
    }
    breakTies();
    applyBlocks();

    download.request(now);
  }

  private void handleMessage(Peer peer, ConnectedPeer connected, PeerEvent event, Instant now) {
    if (event instanceof PeerEvent.Headers headers) {
      if (!rescanBlocks.takes(headers)) {
        addHeaders(peer, connected, headers, now);
      }
    } else if (event instanceof PeerEvent.Announced announced) {
      connected.transactions.add(connected.repeats.newAmong(announced.txids()), true);
      if (announced.blocks().isEmpty()) {
        connected.mempool.gotList(announced.txids());
      } else {
        connected.announcedBlock();
      }
    } else if (event instanceof PeerEvent.GotBlock got) {
      lighterBranch.received(got.block());
      download.received(peer, got.block(), now);
    } else if (event instanceof PeerEvent.GotTx got) {
      boolean announced = connected.transactions.wasAnnounced(got.tx().txid());
      if (isOnOurTip(connected, now)) {
        fetch(listener.see(got.tx(), announced));
      } else {
        // The peer is on another tip, and on ours the transaction may be mined or double spent.
        // Fetch it again later.
        connected.transactions.add(List.of(got.tx().txid()), announced);
        connected.mempool.mustFetchAgain();
      }
    } else if (event instanceof PeerEvent.Pong pong && pong.nonce() == MempoolReading.NONCE) {
      connected.mempool.requestReached();
    } else if (event instanceof PeerEvent.Pong pong && connected.ponged(pong.nonce())) {
      download.pollAnswered(connected, now);
      if (connected.pollsSent() == 1) {
        log.info(
            "Connected to {}: {} at height {}",
            peer.name,
            connected.greeting.software(),
            connected.greeting.height());
        peer.failure = null;
      }
    }
  }

  private void addHeaders(
      Peer peer, ConnectedPeer connected, PeerEvent.Headers message, Instant now) {
    List<Header> headers = message.headers();
    long unknown =
        headers.stream()
            .skip(Math.max(0, headers.size() - 2))
            .filter(header -> tree.find(header.hash()).isEmpty())
            .count();
    Arrival arrival =
        !keepingUp || !connected.isAttentive(now)
            ? Arrival.FETCHED
            : unknown > 1 ? Arrival.DOUBTED : Arrival.TRUSTED;
    // The clock may have been set back while the message waited.
    Instant receivedAt = Comparators.min(message.receivedAt(), chainClock.instant());
    ChainBlock end = null;
    try {
      for (Header header : headers) {
        end = tree.add(header, receivedAt, arrival).orElse(null);
        if (end == null) {
          break;
        }
      }
    } catch (BadHeader e) {
      peer.drop("it sent bad data: " + e.getMessage());
      if (e.isFromTheFuture()) {
        applier.clockWasSlow();
      }
    }
    if (headers.isEmpty()
        && connected.last == null
        && connected.greeting.height() == 0
        && tree.best().height() == 0) {
      end = tree.best(); // No locator can make a node name its genesis block.
    } else if (headers.isEmpty() && connected.last != null && connected.last.height() == 0) {
      end = connected.last;
    }
    connected.sentHeaders(end, headers.size() >= PeerEvent.Headers.FULL);
    if (tree.sideHeaders() > MAX_SIDE_HEADERS) {
      peer.drop("it sent over " + MAX_SIDE_HEADERS + " headers that lead to no better chain");
      tree.forgetSideHeaders();
      connectedPeers().forEach(ConnectedPeer::forgetTip);
    }
  }

  /**
   * Between chains of equal work, keeps the first seen, unless no peer has it as its tip or its
   * next block is unavailable.
   */
  private void breakTies() {
    List<ChainBlock> tips =
        connectedPeers().stream().map(ConnectedPeer::tip).filter(Objects::nonNull).toList();
    for (ChainBlock tip : tips) {
      Sha256Hash best = tree.best().hash();
      if (!tip.hash().equals(best)
          && (tips.stream().noneMatch(other -> other.hash().equals(best))
              || tree.upcoming(1).stream().anyMatch(download::isUnavailable))) {
        tree.preferOnTie(tip);
      }
    }
  }

  private void applyBlocks() {
    long reorganisations = applier.reorganisations();
    if (applier.applyFrom(download, this::fetch)) {
      for (ConnectedPeer connected : connectedPeers()) {
        connected.mempool.blockCame();
        connected.repeats.blockCame(applier.reorganisations() > reorganisations);
      }
    }
    if (tree.backlog() > 0) {
      return;
    }
    // The reorganisation is not over while a peer is still sending the new branch's headers.
    if (applier.isReorganising()
        && (isInSync()
            || connectedPeers().stream()
                .noneMatch(connected -> connected.hasMoreHeadersAfter(tree.tip())))) {
      applier.endReorganisation();
    }
    rescanBlocks.deliver(download::take, applier.scanStart());
  }

  /** Asks the peers to send these transactions, if they have them. */
  private void fetch(List<Sha256Hash> txids) {
    connectedPeers().forEach(connected -> connected.transactions.add(txids, false));
  }

  /**
   * Reads the mempool again from each peer that allows it.
   *
   * @param requests how many readings the engine has asked for so far; nothing happens unless this
   *     has risen
   */
  public void readMempoolFor(long requests) {
    if (requests > mempoolRequests) {
      mempoolRequests = requests;
      connectedPeers().forEach(connected -> connected.mempool.repeat());
    }
  }

  /** Whether the mempool has been read since {@link #readMempoolFor} was given this count. */
  public boolean hasReadMempoolFor(long requests) {
    return requests == mempoolRequests && hasReadMempool();
  }

  /** Whether the mempool has been read from every peer that is on our tip and serves it. */
  public boolean hasReadMempool() {
    Instant now = realClock.instant();
    return peers.values().stream()
        .noneMatch(
            peer ->
                peer.connected != null
                    && isOnOurTip(peer.connected, now)
                    && givesMempool(peer, peer.connected)
                    && !peer.connected.mempool.isDone());
  }

  private boolean givesMempool(Peer peer, ConnectedPeer connected) {
    return !peer.refusesMempool()
        && (settings.requestMempool() || connected.greeting.offersMempool());
  }

  private boolean isOnOurTip(ConnectedPeer connected, Instant now) {
    return tree.backlog() == 0 && connected.confirms(tree.tip(), now);
  }

  /** Does what is due: polls, requests, and dropping peers that have gone silent. */
  public void proceed() {
    Instant now = realClock.instant();
    boolean level = connectedPeers().stream().anyMatch(connected -> isOnOurTip(connected, now));
    if (peers.values().stream().allMatch(Peer::hasAnsweredOrFailed)) {
      othersAwaitedUntil = Instant.EPOCH;
    } else if (level && othersAwaitedUntil == null) {
      othersAwaitedUntil = now.plus(OTHER_PEERS_PATIENCE);
    }
    keepingUp =
        level
            || (keepingUp
                && connectedPeers().stream().anyMatch(connected -> connected.isAttentive(now)));
    if (applier.scanStart().height() == null && isInSync()) {
      applier.scanFrom(tree.tip().height() + 1);
    }
    for (Peer peer : peers.values()) {
      ConnectedPeer connected = peer.connected;
      if (connected == null) {
        continue;
      }
      if (connected.isSilent(now)) {
        peer.drop("it has not answered for " + Show.duration(timing.silence()));
        continue;
      }
      if (isOnOurTip(connected, now)) {
        connected.onOurTipAt = now;
        connected.transactions.send(connected.connection);
        if (givesMempool(peer, connected)) {
          boolean likelyEmpty =
              settings.network() == Network.REGTEST && !connected.mempool.hasShownAny();
          connected.mempool.proceed(
              connected, likelyEmpty ? REGTEST_MEMPOOL_PATIENCE : timing.silence(), now);
          connected.repeats.proceed(connected, timing.silence(), now);
          if (connected.mempool.isDone()) {
            peer.gaveMempool();
          }
        }
      }
      connected.pollIfDue(tree, tree.backlog() < MAX_BACKLOG, now);
      if (isOnOurTip(connected, now)) {
        rescanBlocks.requestHeaders(connected.connection, now);
      }
    }
    lighterBranch.proceed(peers.values());
    rescanBlocks.passOver(download);
    download.request(now);
  }

  /**
   * Works out which request may have caused the disconnect, since Bitcoin Core refuses some
   * requests by disconnecting.
   */
  private void recordHangUp(Peer peer, ConnectedPeer connected, String reason, Instant now) {
    Optional<ChainBlock> old = download.oldBlockAsked(connected);
    if (old.isPresent()) {
      peer.downOnOldBlock(reason, old.get(), timing.silence(), now);
    } else if (connected.mempool.isUnacknowledged(connected)) {
      peer.downOnMempool(reason);
    } else {
      peer.down(reason);
    }
  }

  /**
   * The real time until which we are in sync if nothing more is heard. It is in the past if we are
   * not in sync now.
   */
  public Instant inSyncUntil(Instant chainNow) {
    Instant now = realClock.instant();
    boolean awaitsOthers = othersAwaitedUntil == null || now.isBefore(othersAwaitedUntil);
    if (tree.backlog() > 0 || awaitsOthers || isTipTooOld() || isClockSlow(chainNow)) {
      return Instant.EPOCH;
    }
    return connectedPeers().stream()
        .filter(connected -> connected.confirms(tree.tip(), now))
        .map(ConnectedPeer::confirmedUntil)
        .max(Comparator.naturalOrder())
        .orElse(Instant.EPOCH);
  }

  public boolean isInSync() {
    return realClock.instant().isBefore(inSyncUntil(chainClock.instant()));
  }

  private boolean isTipTooOld() {
    return settings.network() != Network.REGTEST
        && !tree.tip().header().time().isAfter(chainClock.instant().minus(MAX_TIP_AGE));
  }

  /** Whether the tip shows the clock to be hours behind, so that every t would be too short. */
  private boolean isClockSlow(Instant chainNow) {
    return tree.showsClockSlow(chainNow);
  }

  /**
   * Whether we have reached a peer's tip, and some peer has answered promptly ever since, so that
   * block arrival times can be trusted.
   */
  public boolean isKeepingUp() {
    return keepingUp;
  }

  /** A peer that follows a branch with less work than ours, if there is one. */
  public Optional<Divergence> divergence() {
    return lighterBranch.divergence();
  }

  /**
   * Whether this peer is on our tip. One that is no longer configured agrees once we are in sync.
   */
  public boolean agrees(String name) {
    Peer peer = peers.get(name);
    return peer == null
        ? isInSync()
        : peer.connected != null && isOnOurTip(peer.connected, realClock.instant());
  }

  public List<PeerStatus> peerStatuses() {
    return peers.values().stream().map(Peer::status).toList();
  }

  /** The reasons why we are not in sync, and anything else that the operator should know. */
  public List<Problem> problems() {
    return new SyncProblems(settings.network(), tree, download, rescanBlocks, peers.values())
        .problems(
            isInSync(),
            isTipTooOld(),
            isClockSlow(chainClock.instant()),
            realClock.instant().minus(timing.silence()));
  }

  private List<ConnectedPeer> connectedPeers() {
    return Peer.connectedAmong(peers.values());
  }
}
