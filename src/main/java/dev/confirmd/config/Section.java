package dev.confirmd.config;

import dev.confirmd.text.Parse;
import dev.confirmd.text.Secret;
import dev.confirmd.text.Show;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.IntStream;

/** A mapping with a fixed set of keys, any of which may be absent. */
final class Section {
  private static final int MAX_ECHOED_KEY = 24;

  private final Map<String, Value.Entry> entries;

  private Section(Map<String, Value.Entry> entries) {
    this.entries = entries;
  }

  /** Refuses any other key, and suggests the nearest. */
  static Section of(Optional<Value> value, String... keys) {
    Map<String, Value.Entry> entries = value.map(Value::entries).orElse(Map.of());
    entries.forEach(
        (key, entry) -> {
          if (!List.of(keys).contains(key)) {
            throw entry.key().fault(unknown(key, keys));
          }
        });
    return new Section(entries);
  }

  private static String unknown(String key, String[] keys) {
    if (key.contains(":")) {
      return "put a space after the colon of "
          + Show.quoted(key.substring(0, Math.min(key.indexOf(':'), MAX_ECHOED_KEY)));
    }
    // A long one is more likely a secret in the wrong place than a slip of the finger.
    if (key.length() > MAX_ECHOED_KEY) {
      return "unknown key: use " + String.join(", ", keys);
    }
    String typed = key.toLowerCase(Locale.ROOT);
    String nearest =
        Arrays.stream(keys)
            .min(Comparator.comparingInt(known -> distance(typed, known)))
            .orElseThrow();
    boolean close = distance(typed, nearest) <= Math.max(2, nearest.length() / 3);
    return "unknown key "
        + Show.quoted(key)
        + ": "
        + (close ? "did you mean '" + nearest + "'?" : "use " + String.join(", ", keys));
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

  Optional<Value> value(String key) {
    return Optional.ofNullable(entries.get(key))
        .map(Value.Entry::value)
        .filter(value -> !value.isBlank());
  }

  <T> Optional<T> get(String key, Function<String, T> parser) {
    return value(key).map(value -> value.as(parser));
  }

  /** The items of a list, of which there are none if the key is absent. */
  List<Value> items(String key) {
    return value(key).map(Value::items).orElse(List.of());
  }

  /** A list that would make no sense if it were empty, without its repeats. */
  <T> Optional<List<T>> list(String key, Function<String, T> parser) {
    return value(key)
        .map(
            list -> {
              if (list.items().isEmpty()) {
                throw list.fault(
                    "the list is empty: add an item, or leave the key out for the default");
              }
              return list.items().stream().map(item -> item.as(parser)).distinct().toList();
            });
  }

  /** A secret, given under its key or in the file that {@code KEY_file} names. */
  Optional<Secret> secret(String key, Function<String, Secret> parser) {
    Optional<Value> named = value(key + "_file");
    // Taking a blank for "use the default" would hide a secret that failed to be filled in.
    if (entries.containsKey(key) && value(key).isEmpty()) {
      throw entries.get(key).value().fault("it is empty: fill it in, or leave the key out");
    }
    if (named.isEmpty()) {
      return get(key, parser);
    }
    if (value(key).isPresent()) {
      throw named.get().fault(key + " is given as well: keep one of the two");
    }
    Path file = named.get().path();
    return named.map(value -> value.as(unused -> parser.apply(Parse.trim(TextFile.read(file)))));
  }
}
