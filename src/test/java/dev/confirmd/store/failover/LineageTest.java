package dev.confirmd.store.failover;

import static org.assertj.core.api.Assertions.assertThat;

import dev.confirmd.store.tables.Rollback;
import dev.confirmd.store.tables.StoreSize;
import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * What an instance concludes from what it has seen. The data has one invoice on timeline 1 unless a
 * test says otherwise.
 */
class LineageTest {
  private static final long TERM = 7;

  private Lineage lineage;

  @BeforeEach
  void seeOneInvoice(@TempDir Path folder) {
    lineage = new Lineage(folder.resolve("seen"), true);
    lineage.findsLossIn(timeline(1), data(1, 0, 1, 0));
  }

  private static Timeline timeline(int number) {
    return new Timeline(99, number);
  }

  private static StoredData data(int leaderTimeline, int restores, int invoices, int skips) {
    return new StoredData(
        1,
        timeline(leaderTimeline),
        TERM,
        false,
        restores,
        new StoreSize(0, invoices, 0, skips, invoices + skips));
  }

  @ParameterizedTest
  @CsvSource({"true, 50, false", "true, 70, true", "false, 0, true"})
  void onlyALeaderThatWasSynchronousWithinAMinuteProvesThatNothingWasLost(
      boolean synchronous, int secondsAgo, boolean restores) {
    Lineage.Term last =
        new Lineage.Term(
            TERM, synchronous, System.nanoTime() - Duration.ofSeconds(secondsAgo).toNanos());

    assertThat(lineage.rollbackOf(timeline(2), data(1, 0, 1, 0), last).isPresent())
        .isEqualTo(restores);
  }

  @ParameterizedTest
  @CsvSource({"100, 0", "130, 1", "330, 3"})
  void anotherInstancesRestoreIsEnoughOnlyIfItSkippedPastTheLostInvoices(int lost, long moreSkips) {
    lineage.grewTo(data(1, 0, 1 + lost, 0).size());

    assertThat(
            lineage.rollbackOf(timeline(2), data(2, 1, 1, 1), null).map(Rollback::skips).orElse(0L))
        .isEqualTo(moreSkips);
  }

  @Test
  void theSkipsOfALostRestoreAreMadeAgain() {
    lineage.findsLossIn(timeline(2), data(2, 1, 2, 3));

    assertThat(lineage.rollbackOf(timeline(3), data(1, 0, 1, 0), null).orElseThrow().skips())
        .isEqualTo(4);
  }
}
