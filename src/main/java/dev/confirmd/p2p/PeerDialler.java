package dev.confirmd.p2p;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.text.HostPort;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiFunction;

/** Keeps one connection open to each configured peer, for as long as it is not closed. */
public final class PeerDialler implements AutoCloseable {
  private final Network network;
  private final PeerTiming timing;
  private final PeerEventQueue events;
  private final InstantSource clock;
  private final ManualPeerGroup group;
  private final List<Thread> diallers = new ArrayList<>();

  /** Takes the clock that dates the arrival of headers. */
  public PeerDialler(
      Network network, PeerTiming timing, PeerEventQueue events, InstantSource clock) {
    this.network = network;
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
      // A name with several addresses, as localhost has, gets each tried in turn until one works.
      for (int failures = 0; ; ) {
        SocketConnection connection =
            new SocketConnection(address.toString(), network, events, clock);
        try {
          // Resolved afresh each time, because containers change address.
          InetAddress[] hosts = InetAddress.getAllByName(address.host());
          group.dial(
              new InetSocketAddress(hosts[Math.floorMod(failures, hosts.length)], address.port()),
              connection);
        } catch (UnknownHostException e) {
          connection.noteReason("its name does not resolve; check the spelling");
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
