package dev.confirmd.engine.step;

import com.google.common.collect.Comparators;
import dev.confirmd.ledger.chain.ChainBlock;
import dev.confirmd.text.Show;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Notices that the machine's clock has been set, while we ran or while we were stopped. */
final class ClockJumps {
  private static final Logger log = LoggerFactory.getLogger(ClockJumps.class);

  /** A smaller step back is the clock being kept right. */
  private static final Duration LEAST_SET_BACK = Duration.ofSeconds(1);

  private static final Duration LEAST_JUMP = Duration.ofDays(1);

  private Instant latest;
  private boolean running;

  /** Takes the last reading that was stored. */
  ClockJumps(Instant stored) {
    this.latest = stored;
  }

  /** Whether more time has passed since the last reading than can between two steps. */
  boolean hasJumpedTo(Instant now) {
    return running && now.isAfter(latest.plus(LEAST_JUMP));
  }

  /** Takes a reading, and returns how far the clock has gone back, if it has. */
  Optional<Duration> read(Instant now) {
    running = true;
    Duration back = Duration.between(now, latest);
    if (back.compareTo(LEAST_SET_BACK) <= 0) {
      latest = Comparators.max(latest, now);
      return Optional.empty();
    }
    log.warn(
        "The clock has gone back by {}. Running clocks get up to {} more, so that no t is too short",
        Show.duration(back),
        Show.duration(Comparators.min(back, ChainBlock.MAX_SET_BACK)));
    latest = now;
    return Optional.of(back);
  }
}
