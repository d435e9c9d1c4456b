package dev.confirmd.node;

import dev.confirmd.chain.ChainBlock;
import dev.confirmd.p2p.PeerConnection;
import dev.confirmd.status.PeerStatus;
import java.util.Collection;
import java.util.EnumSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * One configured peer, across its connections. Bitcoin Core refuses some requests by hanging up, so
 * this remembers what not to ask again.
 */
final class Peer {
  /** A request that a node may hang up on. */
  enum Risky {
    MEMPOOL,
    OLD_BLOCKS
  }

  final String name;
  final Set<Risky> refuses = EnumSet.noneOf(Risky.class);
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

  /** Takes the end of a connection, and the risky request that was open on it, if any. */
  void down(String reason, @Nullable Risky open) {
    // A connection may also end by chance, and invoices rest on the mempool having been read.
    boolean willing = gaveMempool || (connected != null && connected.greeting.offersMempool());
    boolean mayBeChance = open == Risky.MEMPOOL && willing && !hungUpOnMempool;
    hungUpOnMempool = open == Risky.MEMPOOL;
    if (open != null && !mayBeChance) {
      refuses.add(open);
    } else if (open == null) {
      // The node may be restarting with other settings.
      refuses.clear();
    }
    connected = null;
    failure = reason;
  }

  /** Hangs up, and from now on ignores whatever that connection has already delivered. */
  void drop(String reason) {
    if (connected != null) {
      dropped = connected.connection;
      dropped.close(reason);
      down(reason, null);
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
