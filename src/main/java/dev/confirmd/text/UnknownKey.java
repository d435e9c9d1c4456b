package dev.confirmd.text;

import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;

/** Says what is wrong with a key that is not among the known ones. */
public final class UnknownKey {
  private static final int MAX_ECHOED = 24;

  private UnknownKey() {}

  /** Suggests the nearest known key, if one is near. */
  public static String complaint(String key, List<String> known) {
    // Do not echo a long key, which is more likely a misplaced secret than a typing mistake.
    if (key.length() > MAX_ECHOED) {
      return "unknown key: use " + String.join(", ", known);
    }
    String typed = key.toLowerCase(Locale.ROOT);
    String nearest =
        known.stream().min(Comparator.comparingInt(each -> distance(typed, each))).orElseThrow();
    boolean close = distance(typed, nearest) <= Math.max(2, nearest.length() / 3);
    return "unknown key "
        + Show.quoted(key)
        + ": "
        + (close ? "did you mean '" + nearest + "'?" : "use " + String.join(", ", known));
  }

  /** The fewest insertions, deletions and changes that turn one word into the other. */
  private static int distance(String from, String to) {
    int[] row = IntStream.rangeClosed(0, to.length()).toArray();
    for (int i = 0; i < from.length(); i++) {
      int diagonal = row[0]++;
      for (int j = 1; j < row.length; j++) {
        int changed = diagonal + (from.charAt(i) == to.charAt(j - 1) ? 0 : 1);
        diagonal = row[j];
        row[j] = Math.min(changed, Math.min(row[j], row[j - 1]) + 1);
      }
    }
    return row[to.length()];
  }
}
