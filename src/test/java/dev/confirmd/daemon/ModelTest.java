package dev.confirmd.daemon;

import static org.assertj.core.api.Assertions.assertThat;

import dev.confirmd.config.Config;
import dev.confirmd.payment.EventType;
import dev.confirmd.testing.Told;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Set {@code -Dhistories=N} for more, and {@code -DfirstSeed=N} to start elsewhere. */
class ModelTest {
  @Test
  @Timeout(value = 6, unit = TimeUnit.HOURS)
  void randomHistoriesAgreeWithANaiveRecomputation(@TempDir Path folder) {
    List<Config> configs =
        Stream.of(
                "",
                "risk: {final_depth: 3}\npolicies: {default: {max_risk: 5%}}",
                "risk: {final_depth: 6}\npolicies: {default: {max_risk: 20%, max_loss_sats: 1000, min_confirmations: 2}}")
            .map(settings -> Rig.config(folder, settings))
            .toList();
    int first = Integer.getInteger("firstSeed", 0);
    int histories = Integer.getInteger("histories", 1000);
    Map<String, Integer> told = new TreeMap<>();
    List<AssertionError> failures = new ArrayList<>();
    for (int seed = first; seed < first + histories && failures.size() < 10; seed++) {
      // Neighbouring seeds would otherwise open with nearly the same draws.
      Random random = new Random(new SplittableRandom(seed).nextLong());
      try (Rig rig = new Rig(configs.get(seed % configs.size()))) {
        new RandomHistory(random, rig).play();
        rig.events.forEach(event -> told.merge(Told.type(event), 1, Integer::sum));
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
                .filter(type -> !type.startsWith("node."))
                .toList());
  }
}
