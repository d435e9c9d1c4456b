package dev.confirmd.engine.step;

import dev.confirmd.node.p2p.PeerTiming;
import java.time.InstantSource;

/**
 * The daemon's sense of time.
 *
 * @param chain dates blocks, payments and events. It may step either way. The demo speeds it up.
 * @param real times peers and retries. It never steps back.
 */
public record Timing(InstantSource chain, InstantSource real, PeerTiming peers) {

  public Timing withChain(InstantSource clock) {
    return new Timing(clock, real, peers);
  }
}
