package dev.confirmd.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertTimeoutPreemptively;

import dev.confirmd.event.EventType;
import dev.confirmd.testing.Configs;
import dev.confirmd.testing.Rig;
import dev.confirmd.testing.Told;
import dev.confirmd.testing.Wallet;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Set {@code -Dhistories=N} for more, and {@code -DfirstSeed=N} to start elsewhere. */
@Tag("both-stores")
class ModelTest {
  private static final String WITH_WALLET =
      Configs.WATCHES.replace(
          "]", ", " + Wallet.watch("gap_limit: 5").replaceFirst(".*?\\[", "").strip());

  @Test
  @Timeout(value = 6, unit = TimeUnit.HOURS)
  void randomHistoriesAgreeWithANaiveRecomputation(@TempDir Path folder) {
    List<RandomHistory.Settings> settings =
        Stream.of(
                "start_height: 1",
                "start_height: 1\nrisk: {final_depth: 3}\npolicies: {default: {max_risk: 5%}}",
                "start_height: 9999\nrisk: {final_depth: 6}\npolicies: {default: {max_risk: 20%, max_loss_sats: 1000, min_confirmations: 2}}",
                "start_height: 1\nrisk: {final_depth: 8}\npolicies: {default: {max_risk: 5%, model: history, attacker_hash_rate: added}}",
                "start_height: 1\nrisk: {final_depth: 6}\npolicies: {default: {max_risk: 20%, max_loss_sats: 1000, model: history}}")
            .map(
                text ->
                    new RandomHistory.Settings(
                        Rig.config(folder, text), Rig.config(folder, WITH_WALLET + text)))
            .toList();
    int first = Integer.getInteger("firstSeed", 0);
    int histories = Integer.getInteger("histories", 1000);
    Map<String, Integer> told = new TreeMap<>();
    List<AssertionError> failures = new ArrayList<>();
    for (int seed = first; seed < first + histories && failures.size() < 10; seed++) {
      // Neighbouring seeds would otherwise open with nearly the same draws.
      Random random = new Random(new SplittableRandom(seed).nextLong());
      RandomHistory history = new RandomHistory(random, settings.get(seed % settings.size()));
      try {
        // A history takes milliseconds, unless the daemon is stuck in a loop.
        assertTimeoutPreemptively(Duration.ofMinutes(1), history::play)
            .forEach(event -> told.merge(Told.type(event), 1, Integer::sum));
      } catch (AssertionError | RuntimeException e) {
        System.out.println("Seed " + seed + " failed: " + e);
        failures.add(new AssertionError("seed " + seed + ": " + e.getMessage(), e));
      }
    }
    assertThat(failures).isEmpty();
    System.out.println(histories + " histories, with these events: " + told);
    assertThat(told.keySet())
        .as("the histories reach every kind of payment and invoice event")
        .containsAll(
            Arrays.stream(EventType.values())
                .map(EventType::id)
                .filter(type -> type.matches("(payment|invoice)\\.(?!cancelled).*"))
                .toList());
  }
}
