package dev.confirmd.p2p;

import static java.util.Objects.requireNonNull;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.status.Version;
import java.net.InetSocketAddress;
import java.net.NoRouteToHostException;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicReference;
import org.bitcoinj.core.Context;
import org.bitcoinj.core.Peer;
import org.bitcoinj.core.PeerAddress;
import org.bitcoinj.core.PeerGroup;
import org.bitcoinj.core.VersionMessage;
import org.bitcoinj.net.BlockingClientManager;
import org.jspecify.annotations.Nullable;

/**
 * A bitcoinj peer group with no chain, wallet or filter, which dials only when it is told to. Left
 * to itself it would probe localhost, resolve each name once, and back off towards ten minutes.
 */
final class ManualPeerGroup extends PeerGroup {
  private static final Duration CONNECT_TIMEOUT = Duration.ofSeconds(3);
  private static final Duration HANDSHAKE_TIMEOUT = Duration.ofSeconds(10);

  private final Network network;

  /** The connection that {@link #dial} is opening. The group's lock guards it. */
  private final AtomicReference<SocketConnection> dialling;

  ManualPeerGroup(Network network) {
    this(network, new AtomicReference<>());
  }

  private ManualPeerGroup(Network network, AtomicReference<SocketConnection> dialling) {
    super(
        MessageSerializer.parameters(network),
        null,
        sockets(dialling),
        DEFAULT_BLOOM_FILTER_FP_RATE);
    this.network = network;
    this.dialling = dialling;
    setUseLocalhostPeerWhenPossible(false);
    setBloomFilteringEnabled(false);
    setPingIntervalMsec(0);
    setConnectTimeout(HANDSHAKE_TIMEOUT);
    setUserAgent("confirmd", Version.CURRENT);
  }

  /** Opens the connection in the background. It is always told when it has ended. */
  void dial(InetSocketAddress address, SocketConnection connection) {
    Context.getOrCreate();
    lock.lock();
    try {
      dialling.set(connection);
      connectTo(address);
    } finally {
      lock.unlock();
    }
  }

  @Override
  protected @Nullable Peer connectTo(PeerAddress address, boolean unused, Duration timeout) {
    // While it wants no connections, the group never dials by itself.
    return super.connectTo(address, false, timeout);
  }

  @Override
  protected Peer createPeer(PeerAddress address, VersionMessage version) {
    SocketConnection connection = requireNonNull(dialling.get());
    Peer peer = new BitcoinjPeer(network, version, address, connection);
    connection.attach(peer);
    return peer;
  }

  @Override
  protected void handlePeerDeath(Peer peer, @Nullable Throwable unused) {
    // After any other failure the group queues the address again, and that queue is never drained.
    super.handlePeerDeath(peer, new NoRouteToHostException());
  }

  private static BlockingClientManager sockets(AtomicReference<SocketConnection> dialling) {
    BlockingClientManager sockets =
        new BlockingClientManager(new ReportingSockets(() -> requireNonNull(dialling.get())));
    sockets.setConnectTimeout(CONNECT_TIMEOUT);
    return sockets;
  }
}
