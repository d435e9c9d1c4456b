package dev.confirmd.engine.step;

import com.google.common.collect.Comparators;
import dev.confirmd.ledger.chain.ChainBlock;
import dev.confirmd.text.Show;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Detects changes to the system clock, whether the daemon was running or stopped at the time. */
final class ClockJumps {
  private static final Logger log = LoggerFactory.getLogger(ClockJumps.class);

  /** A step back of up to this much is an ordinary clock adjustment, and is ignored. */
  private static final Duration LEAST_SET_BACK = Duration.ofSeconds(1);

  private static final Duration LEAST_JUMP = Duration.ofDays(1);

  private Instant latest;
  private boolean running;

  /**
   * Creates the detector.
   *
   * @param stored the last clock reading in the store
   */
  ClockJumps(Instant stored) {
    this.latest = stored;
  }

  /**
   * Whether the clock has advanced further since the last reading than is plausible between two
   * steps.
   */
  boolean hasJumpedTo(Instant now) {
    return running && now.isAfter(latest.plus(LEAST_JUMP));
  }

  /** Records a reading, and returns how far the clock has gone back, if it has. */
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
