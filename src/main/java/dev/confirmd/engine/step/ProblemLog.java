package dev.confirmd.engine.step;

import dev.confirmd.text.Problem;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.event.Level;

/** Logs each problem without repeating it at every step, and says when we are in sync again. */
public final class ProblemLog implements StepListener {
  private static final Logger log = LoggerFactory.getLogger(ProblemLog.class);
  private static final Duration REPEAT_FAULT = Duration.ofMinutes(1);
  private static final Duration REPEAT_PROGRESS = Duration.ofSeconds(5);

  private final InstantSource realClock;
  private final Map<String, Instant> quietUntil = new HashMap<>();
  private final Set<String> advised = new HashSet<>();
  private Instant lastInSync = Instant.EPOCH;
  private boolean saidInSync;

  public ProblemLog(InstantSource realClock) {
    this.realClock = realClock;
  }

  @Override
  public void stepped(StepResult result, Status status) {
    Instant now = realClock.instant();
    quietUntil.values().removeIf(until -> !now.isBefore(until));
    boolean inSync = now.isBefore(status.inSyncUntil());
    for (Problem problem : status.problems()) {
      if (problem.kind() == Problem.Kind.ADVICE && advised.add(problem.key())) {
        log.warn(problem.text());
      }
      boolean fault = problem.kind() == Problem.Kind.FAULT;
      // Every new block causes a catch-up of a few milliseconds, which is not worth logging.
      boolean lasting =
          problem.kind() == Problem.Kind.PROGRESS && now.isAfter(lastInSync.plus(REPEAT_PROGRESS));
      if (fault || lasting || problem.kind() == Problem.Kind.BACKGROUND) {
        saidInSync &= inSync;
        if (quietUntil.putIfAbsent(problem.key(), now.plus(fault ? REPEAT_FAULT : REPEAT_PROGRESS))
            == null) {
          log.atLevel(fault ? Level.WARN : Level.INFO).log(problem.text());
        }
      }
    }
    if (inSync) {
      lastInSync = now;
      if (!saidInSync) {
        log.info("In sync at height {}", status.tip().height());
        saidInSync = true;
      }
      if (status.problems().isEmpty()) {
        quietUntil.clear();
      }
    }
  }
}
