package dev.confirmd.node.p2p;

import static java.util.Objects.requireNonNull;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.text.Version;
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

  private static final Duration HANDSHAKE_TIMEOUT = Duration.ofSeconds(7);

  record Attempt(Destination destination, SocketConnection connection) {}

  private final Network network;

  /** The attempt that {@link #dial} is opening. Guarded by the group's lock. */
  private final AtomicReference<Attempt> dialling;

  ManualPeerGroup(Network network) {
    this(network, new AtomicReference<>());
  }

  private ManualPeerGroup(Network network, AtomicReference<Attempt> dialling) {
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

    setUserAgent("confirmd", Version.CURRENT);
  }

  /** Opens the connection in the background. Its {@code ended()} is called however it ends. */
  void dial(Destination destination, SocketConnection connection) {
    Context.getOrCreate();
    lock.lock();
    try {
      dialling.set(new Attempt(destination, connection));
      connectTo(destination.firstHop());
    } finally {
      lock.unlock();
    }
  }

  @Override
  protected @Nullable Peer connectTo(PeerAddress address, boolean unused, Duration timeout) {
    // The group's target number of connections is zero, so only dial() gets here.
    return super.connectTo(
        address,
        false,
        requireNonNull(dialling.get()).destination().connectTimeout().plus(HANDSHAKE_TIMEOUT));
  }

  @Override
  protected Peer createPeer(PeerAddress address, VersionMessage version) {
    SocketConnection connection = requireNonNull(dialling.get()).connection();
    Peer peer = new BitcoinjPeer(network, version, address, connection);
    connection.attach(peer);
    return peer;
  }

  @Override
  protected void handlePeerDeath(Peer peer, @Nullable Throwable unused) {
    // After any other exception, the group would requeue the address in a queue that is never
    // drained.
    super.handlePeerDeath(peer, new NoRouteToHostException());
  }

  private static BlockingClientManager sockets(AtomicReference<Attempt> dialling) {
    return new BlockingClientManager(new ReportingSockets(() -> requireNonNull(dialling.get())));
  }
}
