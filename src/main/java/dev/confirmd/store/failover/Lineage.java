package dev.confirmd.store.failover;

import static java.util.Objects.requireNonNull;

import com.google.common.primitives.Ints;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.confirmd.ledger.watch.WatchIndex;
import dev.confirmd.store.tables.Rollback;
import dev.confirmd.store.tables.StoreSize;
import dev.confirmd.text.Show;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * What one instance knows of the shared database's history, and what follows from that. Any thread
 * may use it.
 *
 * <p>Design. A failover can hurt in two ways. A former primary that comes back still accepts
 * writes, but its data is out of date. And a promoted replica may lack the last commits, so that it
 * would give out their addresses again. So:
 *
 * <ul>
 *   <li>An instance remembers the newest state that it has seen, and refuses a server that is
 *       older.
 *   <li>Each leader records its timeline in the data. The first leader on another timeline finds
 *       that record, and begins a restore, unless it can prove that nothing was lost.
 *   <li>Only the last leader can prove that, and only if its commits were synchronous until a
 *       moment ago. Otherwise another instance might have led after it, on the old primary, without
 *       the replica hearing of that.
 *   <li>Data that holds less than an instance has seen is restored in any case. A higher count of
 *       restores shows that another instance has already done so, and that is enough if it has
 *       skipped past every address that this instance knows to be used.
 * </ul>
 */
public final class Lineage {
  /**
   * Bounds the addresses that are skipped for timelines on which no leader is known to have
   * written.
   */
  private static final int MOST_UNKNOWN_TIMELINES = 5;

  /** After this long, an operator may have let the old primary commit without its replica. */
  private static final Duration PROOF_LASTS = Duration.ofMinutes(1);

  /**
   * A leadership of this instance.
   *
   * @param synchronous whether its commits waited for a replica
   * @param checkedAt when that was last read from its server, by {@link System#nanoTime}
   */
  public record Term(long id, boolean synchronous, long checkedAt) {
    boolean provesNothingFollowed(long storedTerm) {
      return id == storedTerm
          && synchronous
          && System.nanoTime() - checkedAt < PROOF_LASTS.toNanos();
    }
  }

  private final SeenFile file;
  private final boolean saves;
  private @Nullable Seen seen;

  /**
   * Reads what the instance saw before.
   *
   * @param saves false for a command, which may run as another user than the daemon and must not
   *     replace its file
   */
  public Lineage(Path path, boolean saves) {
    this.file = new SeenFile(path);
    this.saves = saves;
    this.seen = file.read();
  }

  /** Why a server must not be used, as a clause that follows its name. */
  synchronized Optional<String> objectionTo(Timeline timeline, @Nullable StoredData data) {
    if (seen == null) {
      return Optional.empty();
    }
    String objection;
    if (timeline.stepsAfter(seen.newest()) < 0) {
      objection =
          "is a former primary: it is on timeline %s, and this instance has seen timeline %s"
              .formatted(timeline.number(), seen.newest().number());
    } else if (data == null || data.id() != seen.dataId()) {
      // On the same server, the operator has dropped the data to start afresh.
      objection =
          timeline.equals(seen.newest())
              ? null
              : "lacks the data that this instance has used, on " + seen.newest();
    } else {
      boolean superseded =
          data.isSettledOn(timeline)
              && data.restores() < seen.restores()
              && timeline.stepsAfter(seen.dataTimeline()) <= 0;
      objection = superseded ? "has a copy of the data from before its last restore" : null;
    }
    return Optional.ofNullable(objection)
        .map(
            text ->
                text
                    + ". If it really is the right server, follow docs/how-to/failover.md and delete "
                    + file.path);
  }

  /**
   * Takes note of a server, and returns whether it is newer than any that this instance has seen.
   * From then on, the older servers are refused.
   */
  synchronized boolean isSupersededBy(Timeline timeline, @Nullable StoredData data) {
    if (seen == null
        || data == null
        || data.id() != seen.dataId()
        || objectionTo(timeline, data).isPresent()) {
      return false;
    }
    if (timeline.stepsAfter(seen.newest()) > 0) {
      remember(seen.withNewest(timeline));
      return true;
    }
    return data.isSettledOn(timeline) && data.restores() > seen.restores();
  }

  /**
   * Takes note of the data as it is now, and returns whether it lacks something that this instance
   * has seen. Readings must be given in the order in which they were made.
   */
  @CanIgnoreReturnValue
  public synchronized boolean findsLossIn(Timeline timeline, StoredData data) {
    if (seen != null && data.id() == seen.dataId() && lacksAnyOf(seen, data)) {
      // The finding is kept, since a leader that has not noticed the loss soon makes the data grow
      // again.
      remember(seen.withLossFound());
      return true;
    }
    Timeline newest =
        seen != null && seen.newest().stepsAfter(timeline) > 0 ? seen.newest() : timeline;
    remember(
        new Seen(
            data.id(),
            newest,
            Objects.requireNonNullElse(data.leaderTimeline(), timeline),
            data.restores(),
            data.size(),
            false));
    return false;
  }

  private static boolean lacksAnyOf(Seen seen, StoredData data) {
    return data.restores() > seen.restores()
        ? data.size().usedAddresses() < seen.size().usedAddresses()
        : seen.lossFound()
            || data.restores() < seen.restores()
            || data.size().lacksAnyOf(seen.size());
  }

  /** Takes note of what this instance has committed as the leader. */
  public synchronized void grewTo(StoreSize size) {
    if (seen != null && !size.lacksAnyOf(seen.size())) {
      remember(seen.withSize(size));
    }
  }

  /**
   * Decides whether a new leader must treat the data as a restored backup.
   *
   * @param lastTerm this instance's last leadership since it started, if any
   */
  public synchronized Optional<Rollback> rollbackOf(
      Timeline timeline, StoredData data, @Nullable Term lastTerm) {
    boolean lost = findsLossIn(timeline, data);
    Seen known = requireNonNull(seen);
    Timeline before = Objects.requireNonNullElse(data.leaderTimeline(), timeline);
    long promotions = timeline.stepsAfter(before);
    boolean proven =
        promotions == 1 && lastTerm != null && lastTerm.provesNothingFollowed(data.leaderTerm());
    if (!lost && (proven || !data.hasMovedTo(timeline))) {
      return Optional.empty();
    }
    // A leader on each timeline in between may have skipped addresses, and given out the next ones.
    int restores =
        Math.max(
            Ints.constrainToRange(Ints.saturatedCast(promotions), 1, MOST_UNKNOWN_TIMELINES),
            known.restores() + 1 - data.restores());
    long lostAddresses = known.size().usedAddresses() - data.size().usedAddresses();
    long skips = Math.max(restores, 1 + lostAddresses / WatchIndex.LEAST_SKIP);
    long lostInvoices = Math.max(0, known.size().invoices() - data.size().invoices());
    long lostDeposits = Math.max(0, known.size().addresses() - data.size().addresses());
    String cause =
        lost
            ? "the database has lost commits that confirmd had seen"
                + (lostInvoices > 0 ? ", with at least " + Show.count(lostInvoices, "invoice") : "")
                + (lostDeposits > 0
                    ? ", and the record of " + lostDeposits + " or more deposit addresses"
                    : "")
            : "the database has moved from "
                + before
                + " to "
                + timeline
                + ", and confirmd cannot show that nothing was lost";
    return Optional.of(new Rollback(restores, skips, cause));
  }

  /** Writes what has not been written yet. */
  public synchronized void save() {
    if (saves && seen != null) {
      file.write(seen, true);
    }
  }

  private void remember(Seen newer) {
    seen = newer;
    if (saves) {
      file.write(newer, false);
    }
  }
}
