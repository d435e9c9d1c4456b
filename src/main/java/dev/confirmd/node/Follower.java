package dev.confirmd.node;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Comparators;
import dev.confirmd.bitcoin.Block;
import dev.confirmd.bitcoin.Header;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.chain.Arrival;
import dev.confirmd.chain.BadHeader;
import dev.confirmd.chain.ChainBlock;
import dev.confirmd.chain.HeaderTree;
import dev.confirmd.chain.ScanStart;
import dev.confirmd.status.PeerStatus;
import dev.confirmd.status.Problem;
import dev.confirmd.text.Show;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Collection;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.bitcoinj.base.Sha256Hash;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps the header tree level with the peers, and hands each block of the best chain to the
 * listener. It belongs to one thread, which gives it every {@link PeerEvent} and calls {@link
 * #proceed} at least a few times a second.
 *
 * <p>It reads two clocks. The chain's dates blocks; the real one times the peers. They differ only
 * where the chain's is sped up.
 */
public final class Follower {
  private static final Logger log = LoggerFactory.getLogger(Follower.class);
  private static final Duration MAX_TIP_AGE = Duration.ofHours(24);

  /** At a start, one peer may know of a rival to the chain of another that answers sooner. */
  private static final Duration OTHER_PEERS_PATIENCE = Duration.ofSeconds(3);

  /** There a mempool is mostly empty, and an empty one is never listed. */
  private static final Duration REGTEST_MEMPOOL_PATIENCE = Duration.ofSeconds(3);

  // These two bound the memory that headers take, whatever the peers send.
  private static final int MAX_BACKLOG = 50_000;
  private static final int MAX_SIDE_HEADERS = 100_000;

  private final FollowerSettings settings;
  private final HeaderTree tree;
  private final ChainListener listener;
  private final InstantSource chainClock;
  private final InstantSource realClock;
  private final Map<String, Remote> remotes = new LinkedHashMap<>();
  private final Rereading rereading;
  private final BlockDownload download;

  private ScanStart scan;
  private int skipThrough;
  private boolean keepingUp;

  /** Null before any peer is level, and past once every peer has answered or failed. */
  private @Nullable Instant othersAwaitedUntil;

  private boolean reorganising;
  private long reorganisations;

  public Follower(
      FollowerSettings settings,
      HeaderTree tree,
      ScanStart scan,
      ChainListener listener,
      InstantSource chainClock,
      InstantSource realClock) {
    this.settings = settings;
    this.tree = tree;
    this.scan = scan;
    this.listener = listener;
    this.chainClock = chainClock;
    this.realClock = realClock;
    settings.peers().forEach(name -> remotes.put(name, new Remote(name)));
    this.rereading = new Rereading(settings, tree, listener);
    this.download = new BlockDownload(tree, remotes.values(), settings.pace(), rereading);
  }

  public void handle(PeerEvent event) {
    Remote remote = requireNonNull(remotes.get(event.link().name()));
    Session session = remote.session;
    Instant now = realClock.instant();
    if (event instanceof PeerEvent.Up up) {
      remote.session = new Session(up, settings.pace(), now);
    } else if (event instanceof PeerEvent.Down down) {
      if (session != null) {
        remote.down(down.reason(), riskyRequestOpen(session));
      } else if (!event.link().equals(remote.dropped)) {
        remote.down(down.reason(), null);
      }
    } else if (session != null) {
      handleMessage(remote, session, event, now);
    }
    breakTies();
    applyBlocks();
    if (tree.backlog() == 0) {
      rereading.deliver(download::take);
    }
    download.request(now);
  }

  private void handleMessage(Remote remote, Session session, PeerEvent event, Instant now) {
    if (event instanceof PeerEvent.Headers headers) {
      if (!rereading.takes(headers)) {
        addHeaders(remote, session, headers, now);
      }
    } else if (event instanceof PeerEvent.Announced announced) {
      session.transactions.add(announced.txids(), true);
      if (announced.blocks().isEmpty()) {
        session.mempool.gotList(announced.txids());
      } else {
        session.announcedBlock();
      }
    } else if (event instanceof PeerEvent.GotBlock got) {
      download.received(session, got.block(), now);
    } else if (event instanceof PeerEvent.GotTx got) {
      boolean announced = session.transactions.wasAnnounced(got.tx().txid());
      if (isLevel(session, now)) {
        listener.see(got.tx(), announced);
      } else {
        // It belongs to another tip than ours, on which it may be mined or double spent.
        session.transactions.add(List.of(got.tx().txid()), announced);
        session.mempool.mustFetchAgain();
      }
    } else if (event instanceof PeerEvent.Pong pong && session.ponged(pong.nonce())) {
      download.pollAnswered(session, now);
      if (session.pollsSent() == 1) {
        log.info(
            "Connected to {}: {} at height {}",
            remote.name,
            session.greeting.software(),
            session.greeting.height());
        remote.failure = null;
      }
    }
  }

  private void addHeaders(Remote remote, Session session, PeerEvent.Headers message, Instant now) {
    List<Header> headers = message.headers();
    long unknown =
        headers.stream()
            .skip(Math.max(0, headers.size() - 2))
            .filter(header -> tree.find(header.hash()).isEmpty())
            .count();
    Arrival arrival =
        !keepingUp || !session.isAttentive(now)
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
      remote.drop("it sent bad data: " + e.getMessage());
      if (e.isFromTheFuture()) {
        scan = scan.withUnknownTime();
      }
    }
    if (headers.isEmpty()
        && session.last == null
        && session.greeting.height() == 0
        && tree.best().height() == 0) {
      end = tree.best(); // No locator can make a node name its genesis block.
    } else if (headers.isEmpty() && session.last != null && session.last.height() == 0) {
      end = session.last;
    }
    session.sentHeaders(end, headers.size() >= Session.FULL_HEADERS_MESSAGE);
    if (tree.sideHeaders() > MAX_SIDE_HEADERS) {
      remote.drop("it sent over " + MAX_SIDE_HEADERS + " headers that lead to no better chain");
      tree.forgetSideHeaders();
      sessions().forEach(Session::forgetTip);
    }
  }

  /**
   * Of chains with equal work the first seen is kept, unless no peer stands by it and serves it.
   */
  private void breakTies() {
    List<ChainBlock> tips = sessions().stream().map(Session::tip).filter(Objects::nonNull).toList();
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
    while (tree.backlog() > 0) {
      ChainBlock next = tree.upcoming(1).get(0);
      int tipHeight = tree.tip().height();
      boolean forks = next.height() <= tipHeight;
      // The new branch may hold, below the start of the scan, what the old one held above it.
      ScanStart nextScan =
          forks && scan.coversFrom(tipHeight + 1) ? scan.atMost(next.height()) : scan;
      Block contents = Block.unread(next.header());
      if (nextScan.covers(next)) {
        Block block = download.take(next);
        if (block == null && !givesUp(next)) {
          return;
        }
        contents = block == null ? contents : block;
        scan = nextScan.atMost(next.height());
      }
      if (forks) {
        log.warn(
            "Reorganisation: {} above height {} left the best chain",
            Show.count(tipHeight - next.height() + 1L, "block"),
            next.height() - 1);
        reorganising = true;
        reorganisations++;
        listener.rewind(next.height() - 1);
      }
      tree.advance();
      listener.connect(next, contents);
      sessions().forEach(session -> session.mempool.blockCame());
      contents.release();
    }
    // A peer that is still sending the branch's headers has more of it to give.
    reorganising =
        reorganising
            && !isInSync()
            && sessions().stream().anyMatch(session -> session.hasMoreHeadersAfter(tree.tip()));
  }

  /** Whether the operator has told us to go on without this block. */
  private boolean givesUp(ChainBlock block) {
    if (block.height() > skipThrough
        && block.height() < settings.skipToHeight()
        && download.isUnavailable(block)) {
      // Whatever the flag says, the newest blocks are still asked for one by one.
      skipThrough =
          Math.max(
              block.height(),
              Math.min(
                      settings.skipToHeight(),
                      tree.best().height() - BlockDownload.KEPT_WHEN_PRUNED)
                  - 1);
      log.warn(
          "Skipping blocks {} to {}, as --skip-to-height allows. Payments and conflicts in them are missed",
          block.height(),
          skipThrough);
    }
    return block.height() <= skipThrough;
  }

  /** Asks the peers to send these transactions, if they have them. */
  public void fetch(List<Sha256Hash> txids) {
    sessions().forEach(session -> session.transactions.add(txids, false));
  }

  /** Has the mempool read once more, from each peer that allows it. */
  public void rereadMempool() {
    sessions().forEach(session -> session.mempool.repeat());
  }

  /** Whether each peer on our tip has given its mempool, as far as it will. */
  public boolean hasReadMempool() {
    Instant now = realClock.instant();
    return remotes.values().stream()
        .noneMatch(
            remote ->
                remote.session != null
                    && isLevel(remote.session, now)
                    && givesMempool(remote, remote.session)
                    && !remote.session.mempool.isDone());
  }

  private boolean givesMempool(Remote remote, Session session) {
    return !remote.refuses.contains(Remote.Risky.MEMPOOL)
        && (settings.requestMempool() || session.greeting.offersMempool());
  }

  private boolean isLevel(Session session, Instant now) {
    return tree.backlog() == 0 && session.confirms(tree.tip(), now);
  }

  /** Does what is due: polls, requests, and dropping peers that have gone silent. */
  public void proceed() {
    Instant now = realClock.instant();
    boolean level = sessions().stream().anyMatch(session -> isLevel(session, now));
    if (remotes.values().stream().allMatch(Remote::hasAnsweredOrFailed)) {
      othersAwaitedUntil = Instant.EPOCH;
    } else if (level && othersAwaitedUntil == null) {
      othersAwaitedUntil = now.plus(OTHER_PEERS_PATIENCE);
    }
    keepingUp =
        level || (keepingUp && sessions().stream().anyMatch(session -> session.isAttentive(now)));
    if (scan.height() == null && isInSync()) {
      scan = scan.atMost(tree.tip().height() + 1);
    }
    for (Remote remote : remotes.values()) {
      Session session = remote.session;
      if (session == null) {
        continue;
      }
      if (session.isSilent(now)) {
        remote.drop("it has not answered for " + Show.duration(settings.pace().silence()));
        continue;
      }
      if (isLevel(session, now)) {
        session.levelAt = now;
        session.transactions.send(session.link);
        if (givesMempool(remote, session)) {
          boolean likelyEmpty =
              settings.network() == Network.REGTEST && !session.mempool.hasShownAny();
          session.mempool.proceed(
              session, likelyEmpty ? REGTEST_MEMPOOL_PATIENCE : settings.pace().silence(), now);
          remote.gaveMempool |= session.mempool.isDone();
        }
      }
      session.pollIfDue(tree, tree.backlog() < MAX_BACKLOG, now);
      if (isLevel(session, now)) {
        rereading.requestHeaders(session.link, now);
      }
    }
    download.request(now);
  }

  private Remote.@Nullable Risky riskyRequestOpen(Session session) {
    if (download.askedPastPromise(session)) {
      return Remote.Risky.OLD_BLOCKS;
    }
    return session.mempool.isUnacknowledged(session) ? Remote.Risky.MEMPOOL : null;
  }

  /**
   * The real time until which we are in sync if nothing more is heard. It is past if we are not.
   * Takes the chain's time.
   */
  public Instant inSyncUntil(Instant chainNow) {
    Instant now = realClock.instant();
    boolean awaitsOthers = othersAwaitedUntil == null || now.isBefore(othersAwaitedUntil);
    if (tree.backlog() > 0 || awaitsOthers || isTipTooOld() || isClockSlow(chainNow)) {
      return Instant.EPOCH;
    }
    return sessions().stream()
        .filter(session -> session.confirms(tree.tip(), now))
        .map(Session::confirmedUntil)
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
    return tree.tip().isTooFarAheadOf(chainNow);
  }

  /** Whether a peer has been telling us of each block at once, since we were last on its tip. */
  public boolean isKeepingUp() {
    return keepingUp;
  }

  public void setScanStart(ScanStart newScan) {
    scan = newScan;
  }

  /** Whether blocks have left the applied chain, and the new branch is not yet whole. */
  public boolean isReorganising() {
    return reorganising;
  }

  public long reorganisations() {
    return reorganisations;
  }

  public ScanStart scanStart() {
    return scan;
  }

  public List<PeerStatus> peers() {
    return remotes.values().stream().map(Remote::status).toList();
  }

  /** What stands in the way, or is worth an operator's attention. */
  public List<Problem> problems() {
    return new Diagnosis(settings.network(), tree, download, rereading, remotes.values())
        .problems(
            isInSync(),
            isTipTooOld(),
            isClockSlow(chainClock.instant()),
            realClock.instant().minus(settings.pace().silence()));
  }

  private List<Session> sessions() {
    return sessionsOf(remotes.values());
  }

  static List<Session> sessionsOf(Collection<Remote> remotes) {
    return remotes.stream().map(remote -> remote.session).filter(Objects::nonNull).toList();
  }
}
