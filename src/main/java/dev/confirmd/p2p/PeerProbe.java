package dev.confirmd.p2p;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.text.HostPort;
import java.time.Duration;
import java.time.InstantSource;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Shakes hands with each peer once, to see whether it can be reached. */
public final class PeerProbe {
  private static final Duration PATIENCE = Duration.ofSeconds(30);

  private PeerProbe() {}

  /**
   * The first {@link PeerEvent.Up} or {@link PeerEvent.Down} of each peer that had one in time, by
   * address.
   */
  public static Map<String, PeerEvent> reach(Network network, List<HostPort> addresses)
      throws InterruptedException {
    PeerEventQueue events = new PeerEventQueue();
    Map<String, PeerEvent> outcomes = new HashMap<>();
    try (PeerDialler peers =
        new PeerDialler(network, PeerTiming.NORMAL, events, InstantSource.system())) {
      peers.start(addresses, (name, work) -> new Thread(work, name));
      long deadline = System.nanoTime() + PATIENCE.toNanos();
      while (outcomes.size() < addresses.size() && System.nanoTime() - deadline < 0) {
        PeerEvent event = events.poll(Duration.ofSeconds(1));
        if (event != null) {
          outcomes.putIfAbsent(event.connection().name(), event);
        }
      }
    }
    return outcomes;
  }
}
