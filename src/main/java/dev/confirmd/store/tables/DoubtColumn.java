package dev.confirmd.store.tables;

import static java.util.stream.Collectors.joining;

import com.google.common.base.Splitter;
import com.google.common.collect.Sets;
import dev.confirmd.wallet.descriptor.Doubt;
import java.util.Set;

/** A set of doubts as the store keeps it. */
final class DoubtColumn {
  private DoubtColumn() {}

  static String write(Set<Doubt> doubts) {
    return doubts.stream().sorted().map(Doubt::name).collect(joining(","));
  }

  static Set<Doubt> read(String names) {
    return Splitter.on(',')
        .omitEmptyStrings()
        .splitToStream(names)
        .map(Doubt::valueOf)
        .collect(Sets.toImmutableEnumSet());
  }
}
