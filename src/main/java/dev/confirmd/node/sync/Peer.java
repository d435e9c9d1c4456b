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

  final String name;
  final OldBlockRefusal oldBlocks = new OldBlockRefusal();
  boolean refusesMempool;
  @Nullable ConnectedPeer connected;

  /** Why the last connection ended, until another has proved itself. */
  @Nullable String failure;

  /** The connection that we last hung up on ourselves. */
  @Nullable PeerConnection dropped;

  boolean gaveMempool;
  private boolean hungUpOnMempool;

  Peer(String name) {
    this.name = name;
  }

  /**
   * The connection has ended for no request of ours. The node may be restarting with other
   * settings.
   */
  void down(String reason) {
    oldBlocks.forget();
    refusesMempool = false;
    ended(reason, false);
  }

  /** It has ended with a request for this old block open. */
  void downOnOldBlock(String reason, ChainBlock block, Duration wait, Instant now) {
    oldBlocks.hungUpOn(block.height(), requireNonNull(connected).greeting.pruned(), wait, now);
    ended(reason, false);
  }

  /** It has ended with a request for the mempool open. */
  void downOnMempool(String reason) {
    // A connection may also end by chance, and invoices rest on the mempool having been read.
    boolean willing = gaveMempool || requireNonNull(connected).greeting.offersMempool();
    refusesMempool |= !willing || hungUpOnMempool;
    ended(reason, true);
  }

  private void ended(String reason, boolean onMempool) {
    hungUpOnMempool = onMempool;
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
