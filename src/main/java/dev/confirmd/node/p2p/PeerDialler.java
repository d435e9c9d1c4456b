package dev.confirmd.node.p2p;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.text.HostPort;
import java.net.UnknownHostException;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/** Keeps one connection open to each configured peer, redialling until it is closed. */
public final class PeerDialler implements AutoCloseable {
  private final Network network;
  private final @Nullable HostPort proxy;
  private final PeerTiming timing;
  private final PeerEventQueue events;
  private final InstantSource clock;
  private final ManualPeerGroup group;
  private final List<Thread> diallers = new ArrayList<>();

  /**
   * Creates the dialler.
   *
   * @param proxy the SOCKS5 proxy for .onion peers
   * @param clock dates the arrival of headers
   */
  public PeerDialler(
      Network network,
      @Nullable HostPort proxy,
      PeerTiming timing,
      PeerEventQueue events,
      InstantSource clock) {
    this.network = network;
    this.proxy = proxy;
    this.timing = timing;
    this.events = events;
    this.clock = clock;
    this.group = new ManualPeerGroup(network);
  }

  public void start(List<HostPort> addresses, BiFunction<String, Runnable, Thread> threads) {
    group.start();
    for (HostPort address : addresses) {
      diallers.add(threads.apply("peer " + address, () -> keepDialling(address)));
    }
    diallers.forEach(Thread::start);
  }

  private void keepDialling(HostPort address) {
    try {

      for (int failures = 0; ; ) {
        SocketConnection connection =
            new SocketConnection(address.toString(), network, events, clock);
        try {
          group.dial(Destination.of(address, proxy, failures), connection);
        } catch (UnknownHostException e) {
          connection.noteReason(
              !address.isOnion()
                  ? "its name does not resolve; check the spelling"
                  : proxy == null
                      ? "a .onion address needs Tor; set proxy to socks5://127.0.0.1:9050"
                      : "the proxy's name does not resolve; check the spelling");
          connection.ended();
        }
        failures += connection.writeUntilEnded() ? 0 : 1;
        events.put(connection.down());
        Thread.sleep(timing.redial().toMillis());
      }
    } catch (InterruptedException closed) {
      Thread.currentThread().interrupt();
    }
  }

  @Override
  public void close() {
    diallers.forEach(Thread::interrupt);
    if (group.isRunning()) {
      group.stop();
    }
  }
}
