package dev.confirmd.daemon;

import dev.confirmd.node.Pace;
import java.time.InstantSource;

/**
 * The daemon's sense of time.
 *
 * @param chain dates blocks, payments and events. The demo speeds it up.
 * @param real times peers and retries
 */
public record Timing(InstantSource chain, InstantSource real, Pace pace) {
  public static Timing normal() {
    InstantSource clock = new SteadyClock();
    return new Timing(clock, clock, Pace.NORMAL);
  }

  public Timing withChain(InstantSource clock) {
    return new Timing(clock, real, pace);
  }
}
