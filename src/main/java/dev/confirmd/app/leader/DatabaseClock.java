package dev.confirmd.app.leader;

import com.google.common.collect.Comparators;
import dev.confirmd.engine.step.Timing;
import dev.confirmd.store.Postgres;
import dev.confirmd.text.Show;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * This machine's clock, adjusted to match the shared database's. All leaders then date blocks by
 * the same clock, so a takeover by a machine whose clock is slow does not shorten a payment's
 * elapsed time t.
 */
public final class DatabaseClock implements InstantSource {
  private static final Logger log = LoggerFactory.getLogger(DatabaseClock.class);
  private static final Duration WORTH_SAYING = Duration.ofSeconds(5);

  /** Two measurements of the offset can differ by this much even if neither clock was changed. */
  private static final Duration NOISE = Duration.ofMillis(250);

  private final InstantSource own;
  private volatile Duration ahead = Duration.ZERO;
  private volatile Duration forwards = Duration.ZERO;

  public DatabaseClock(InstantSource own) {
    this.own = own;
  }

  synchronized void setBy(Postgres database) {
    Duration found = database.clockAheadOf(own);
    if (found.minus(ahead).abs().compareTo(WORTH_SAYING) > 0) {
      log.warn(
          "The database's clock is {} {} this machine's. confirmd goes by the database's: check both",
          Show.duration(found.abs()),
          found.isNegative() ? "behind" : "ahead of");
    }
    if (found.minus(ahead).abs().compareTo(NOISE) > 0) {
      forwards = forwards.plus(Comparators.max(Duration.ZERO, found.minus(ahead)));
      ahead = found;
    }
  }

  /**
   * Returns the timing with this as its chain clock. Its real clock also advances by each forward
   * jump of the offset.
   */
  public Timing timing(Timing machine) {
    return new Timing(this, () -> machine.real().instant().plus(forwards), machine.peers());
  }

  @Override
  public Instant instant() {
    return own.instant().plus(ahead);
  }
}
