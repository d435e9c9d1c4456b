package dev.confirmd.engine.step;

import dev.confirmd.node.p2p.PeerTiming;
import java.time.InstantSource;

/**
 * The daemon's clocks and timeouts.
 *
 * @param chain the clock that dates blocks, payments and events. It may jump in either direction,
 *     and the demo speeds it up.
 * @param real the clock that times peers and retries. It never goes back.
 */
public record Timing(InstantSource chain, InstantSource real, PeerTiming peers) {

  public Timing withChain(InstantSource clock) {
    return new Timing(clock, real, peers);
  }
}
