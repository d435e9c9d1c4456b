package dev.confirmd.wallet.miniscript;

import dev.confirmd.text.BadInput;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;

/**
 * The kinds of time lock. One transaction cannot satisfy both a block-based and a time-based lock
 * of the same fragment, {@code older} or {@code after}.
 */
enum TimeLock {
  OLDER_IN_BLOCKS,
  OLDER_IN_SECONDS,
  AFTER_HEIGHT,
  AFTER_TIME;

  private static final int SECONDS_FLAG = 1 << 22;
  private static final int FIRST_TIME = 500_000_000;

  /**
   * Returns the time locks in a fragment, given those in its parts.
   *
   * @throws BadInput if one spending path would need two incompatible locks
   */
  static Set<TimeLock> of(Node node, List<Set<TimeLock>> parts) {
    int neededTogether =
        switch (node.fragment()) {
          case AND_V, AND_B, ANDOR -> 2;
          case THRESH -> node.number() > 1 ? parts.size() : 0;
          default -> 0;
        };
    Set<TimeLock> all = EnumSet.noneOf(TimeLock.class);
    for (int i = 0; i < parts.size(); i++) {
      if (i < neededTogether
          && parts.get(i).stream().map(TimeLock::incompatibleKind).anyMatch(all::contains)) {
        throw new BadInput(
            "this miniscript mixes time locks in blocks and in seconds, so one way to spend can never be used: have the wallet make another");
      }
      all.addAll(parts.get(i));
    }
    if (node.fragment() == Fragment.OLDER) {
      all.add((node.number() & SECONDS_FLAG) == 0 ? OLDER_IN_BLOCKS : OLDER_IN_SECONDS);
    } else if (node.fragment() == Fragment.AFTER) {
      all.add(node.number() < FIRST_TIME ? AFTER_HEIGHT : AFTER_TIME);
    }
    return all;
  }

  private TimeLock incompatibleKind() {
    return switch (this) {
      case OLDER_IN_BLOCKS -> OLDER_IN_SECONDS;
      case OLDER_IN_SECONDS -> OLDER_IN_BLOCKS;
      case AFTER_HEIGHT -> AFTER_TIME;
      case AFTER_TIME -> AFTER_HEIGHT;
    };
  }
}
