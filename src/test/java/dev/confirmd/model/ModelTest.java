package dev.confirmd.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertTimeoutPreemptively;

import com.fasterxml.jackson.databind.JsonNode;
import dev.confirmd.ledger.event.EventType;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.Configs;
import dev.confirmd.testing.PostgresServer;
import dev.confirmd.testing.Rig;
import dev.confirmd.testing.Slow;
import dev.confirmd.testing.Told;
import dev.confirmd.testing.Wallet;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/**
 * Set {@code -Dhistories=N} for more, and {@code -DfirstSeed=N} to start elsewhere. {@code
 * -Dseed=N} replays one, and prints its events.
 */
@Tag("both-stores")
@Slow
class ModelTest {
  private static final String WITH_WALLET =
      Configs.WATCHES.replace(
          "]", ", " + Wallet.watch("gap_limit: 5").replaceFirst(".*?\\[", "").strip());

  private static final List<String> KINDS =
      Stream.concat(
              Stream.of(
                  "own", "deterred", "restated", "deferred dust", "deferred dust that is safe"),
              Arrays.stream(EventType.values())
                  .filter(type -> !type.isOnRequest())
                  .map(EventType::id)
                  .filter(type -> type.matches("(payment|invoice)\\.(?!cancelled).*")))
          .toList();

  private List<RandomHistory.Settings> settings;

  @BeforeEach
  void readSettings(@TempDir Path folder) {
    settings =
        Stream.of(
                "start_height: 1",
                "start_height: 1\nrisk: {final_depth: 3}\npolicies: {default: {max_risk: 5%}}",
                "start_height: 9999\nrisk: {final_depth: 6}\npolicies: {default: {max_risk: 20%, max_loss_sats: 1000, min_confirmations: 2}}",
                "start_height: 1\nrisk: {final_depth: 8}\npolicies: {default: {max_risk: 5%, model: history, attacker_hash_rate: added}}",
                "start_height: 1\nrisk: {final_depth: 6}\npolicies: {default: {max_risk: 20%, max_loss_sats: 1000, model: history}}",
                "start_height: 1\nrisk: {final_depth: 3, block_reward_sats: 500000}\npolicies: {default: {max_risk: 90%, deter_share: 30%}}",
                "start_height: 1\nrisk: {final_depth: 8, block_reward_sats: 50000}\npolicies: {default: {max_risk: 50%, max_loss_sats: 10000, deter_share: 25%, deter_margin: 2}}")
            .map(
                text ->
                    new RandomHistory.Settings(
                        Rig.config(folder, text), Rig.config(folder, WITH_WALLET + text)))
            .toList();
  }

  private RandomHistory history(int seed) {
    // Neighbouring seeds would otherwise open with nearly the same draws.
    return new RandomHistory(
        new Random(new SplittableRandom(seed).nextLong()), settings.get(seed % settings.size()));
  }

  @Test
  void aSeedGivesTheSameHistoryEveryTime() {
    for (int seed = 0; seed < settings.size(); seed++) {
      assertThat(history(seed).play(event -> {}).stream().map(event -> event.path("id")))
          .isEqualTo(
              history(seed).play(event -> {}).stream().map(event -> event.path("id")).toList());
    }
  }

  @Test
  @Timeout(value = 6, unit = TimeUnit.HOURS)
  void randomHistoriesAgreeWithANaiveRecomputation() {
    Integer replayed = Integer.getInteger("seed");
    if (replayed != null) {
      assertThat(history(replayed).play(System.out::println)).isNotEmpty();
      return;
    }
    int first = Integer.getInteger("firstSeed", 0);
    int least = Integer.getInteger("histories", PostgresServer.isChosen() ? 25 : 150);
    Map<String, Integer> told = new TreeMap<>();
    List<AssertionError> failures = new ArrayList<>();
    int histories = 0;
    // On SQLite, a short run goes on until it has reached every kind of event. That takes minutes
    // on PostgreSQL.
    List<String> wanted =
        PostgresServer.isChosen() ? List.of("payment.safe", "invoice.paid") : KINDS;
    while (failures.size() < 10
        && (histories < least || (histories < 400 && !told.keySet().containsAll(wanted)))) {
      int seed = first + histories++;
      RandomHistory history = history(seed);
      try {
        // A history takes about a second, unless the daemon is stuck in a loop.
        assertTimeoutPreemptively(Duration.ofMinutes(1), () -> history.play(event -> {})).stream()
            .flatMap(ModelTest::labels)
            .forEach(label -> told.merge(label, 1, Integer::sum));
      } catch (AssertionError | RuntimeException e) {
        System.out.println("Seed " + seed + " failed: " + e);
        failures.add(new AssertionError("seed " + seed + ": " + e.getMessage(), e));
      }
    }
    assertThat(failures).isEmpty();
    System.out.println(histories + " histories, with these events: " + told);
    assertThat(told.keySet())
        .as("the histories reach every kind of payment and invoice event")
        .containsAll(wanted);
  }

  /** An event's type, and the rarer things that it shows a history to have reached. */
  private static Stream<String> labels(JsonNode event) {
    JsonNode data = event.path("data");
    boolean wasDeferred =
        Told.type(event).equals("payment.safe")
            && data.path("amount_sats").asLong() == Coins.DUST
            && data.path("confirmations").asInt() >= 100;
    return Stream.of(
            Told.type(event),
            data.path("own").asBoolean() ? "own" : null,
            data.path("restated").asBoolean() ? "restated" : null,
            data.path("waiting_for").asText().equals("deterrence") ? "deterred" : null,
            data.path("deferred_sats").asLong() > 0 ? "deferred dust" : null,
            wasDeferred ? "deferred dust that is safe" : null)
        .filter(Objects::nonNull);
  }
}
