package dev.confirmd.bitcoin;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class FingerprintTableTest {
  @Test
  void itAgreesWithAMapAsItGrows() {
    Random random = new Random(1);
    // Some are alike in the half that chooses the slot, and some in the half that the filter reads.
    List<Long> fingerprints =
        LongStream.range(2, 3_000)
            .flatMap(i -> LongStream.of(random.nextLong(), i, i << 32))
            .boxed()
            .toList();
    FingerprintTable table = new FingerprintTable(0);
    Map<Long, Set<Long>> expected = new HashMap<>();
    for (int round = 0; round < 9_000; round++) {
      long fingerprint = round == 0 ? 0 : fingerprints.get(random.nextInt(fingerprints.size()));
      long value = random.nextInt(3);
      table.add(fingerprint, value);
      expected.computeIfAbsent(fingerprint, unused -> new HashSet<>()).add(value);
    }

    assertThat(table.contains(0)).isTrue();
    assertThat(table.size()).isEqualTo(expected.values().stream().mapToInt(Set::size).sum());
    for (long fingerprint : fingerprints) {
      List<Long> values = new ArrayList<>();
      table.forEach(fingerprint, values::add);
      assertThat(values)
          .containsExactlyInAnyOrderElementsOf(expected.getOrDefault(fingerprint, Set.of()));
      assertThat(table.contains(fingerprint)).isEqualTo(expected.containsKey(fingerprint));
    }
  }
}
