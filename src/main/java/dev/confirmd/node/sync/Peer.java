package dev.confirmd.node.sync;

import static java.util.Objects.requireNonNull;

import dev.confirmd.ledger.chain.ChainBlock;
import dev.confirmd.node.p2p.PeerConnection;
import java.time.Duration;
import java.time.Instant;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * One configured peer, across its connections. Bitcoin Core refuses some requests by hanging up, so
 * this remembers what not to ask again.
 */
final class Peer {

  /**
   * What the peer does when it is asked for its mempool. A connection can also end by chance, and
   * invoices rely on the mempool having been read. So a peer that has offered or given its mempool
   * counts as refusing only after two hang-ups in a row.
   */
  private enum MempoolService {
    WILLING,
    HUNG_UP_ONCE,
    REFUSES
  }

  final String name;
  final OldBlockRefusal oldBlocks = new OldBlockRefusal();

  @Nullable ConnectedPeer connected;

  /** Why the last connection ended. Cleared when a new connection answers its first poll. */
  @Nullable String failure;

  /** The last connection that confirmd itself closed. */
  @Nullable PeerConnection dropped;

  private MempoolService mempool = MempoolService.WILLING;
  private boolean hasGivenMempool;

  Peer(String name) {
    this.name = name;
  }

  /**
   * Records a disconnect that none of our requests caused. Earlier refusals are forgotten, since
   * the node may be restarting with other settings.
   */
  void down(String reason) {
    oldBlocks.forget();
    mempool = MempoolService.WILLING;
    ended(reason);
  }

  /** The connection has ended while a request for this old block was open. */
  void downOnOldBlock(String reason, ChainBlock block, Duration wait, Instant now) {
    oldBlocks.hungUpOn(block.height(), requireNonNull(connected).greeting.pruned(), wait, now);
    mempool = refusesMempool() ? mempool : MempoolService.WILLING;
    ended(reason);
  }

  /** The connection has ended while a request for the mempool was open. */
  void downOnMempool(String reason) {
    boolean mayBeChance =
        mempool == MempoolService.WILLING
            && (hasGivenMempool || requireNonNull(connected).greeting.offersMempool());
    mempool = mayBeChance ? MempoolService.HUNG_UP_ONCE : MempoolService.REFUSES;
    ended(reason);
  }

  void gaveMempool() {
    hasGivenMempool = true;
  }

  boolean refusesMempool() {
    return mempool == MempoolService.REFUSES;
  }

  private void ended(String reason) {
    connected = null;
    failure = reason;
  }

  /** Hangs up, and from now on ignores whatever that connection has already delivered. */
  void drop(String reason) {
    if (connected != null) {
      dropped = connected.connection;
      dropped.close(reason);
      down(reason);
    }
  }

  boolean hasAnsweredOrFailed() {
    return failure != null || (connected != null && connected.hasAnswered());
  }

  PeerStatus status() {
    if (connected == null || !connected.hasAnswered()) {
      return new PeerStatus(name, false, null, null);
    }
    ChainBlock tip = connected.tip();
    return new PeerStatus(
        name, true, connected.greeting.software(), tip == null ? null : tip.height());
  }

  static List<ConnectedPeer> connectedAmong(Collection<Peer> peers) {
    return peers.stream().map(peer -> peer.connected).filter(Objects::nonNull).toList();
  }
}
