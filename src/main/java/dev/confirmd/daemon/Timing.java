package dev.confirmd.daemon;

import dev.confirmd.node.Pace;
import java.time.Clock;
import java.time.InstantSource;
import java.time.ZoneOffset;

/**
 * The daemon's sense of time.
 *
 * @param chain dates blocks, payments and events. It may step either way. The demo speeds it up.
 * @param real times peers and retries. It never steps back.
 */
public record Timing(InstantSource chain, InstantSource real, Pace pace) {
  public static Timing normal() {
    return new Timing(Clock.tickMillis(ZoneOffset.UTC), new SteadyClock(), Pace.NORMAL);
  }

  public Timing withChain(InstantSource clock) {
    return new Timing(clock, real, pace);
  }
}
