package dev.confirmd.app.config;

import dev.confirmd.text.BadInput;
import dev.confirmd.text.Fields;
import dev.confirmd.text.Parse;
import dev.confirmd.text.Secret;
import dev.confirmd.text.Show;
import dev.confirmd.text.UnknownKey;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;

/** A mapping with a fixed set of keys, any of which may be absent. */
final class Section {

  private final Map<String, Value.Entry> entries;

  private Section(Map<String, Value.Entry> entries) {
    this.entries = entries;
  }

  /**
   * Reads a mapping with these keys. Any other key is refused, and the closest match is suggested.
   */
  static Section of(Optional<Value> value, String... keys) {
    Map<String, Value.Entry> entries = value.map(Value::entries).orElse(Map.of());
    entries.forEach(
        (key, entry) -> {
          if (!List.of(keys).contains(key)) {
            boolean alone = entry.value().isBlank() && value.orElseThrow().isInBraces();
            throw entry.key().fault(unknown(entry.key().asWritten(), alone, keys));
          }
        });
    return new Section(entries);
  }

  /** Like {@link #of}, but as {@link Fields}, for readers that are shared with the API. */
  static Fields fields(Value item, List<String> keys) {
    Section section = of(Optional.of(item), keys.toArray(String[]::new));
    return new Fields() {
      @Override
      public <T> Optional<T> get(String key, Function<String, T> parser) {
        return section.get(key, parser);
      }

      @Override
      public <T> Optional<T> document(String key, Function<String, T> parser) {
        return section.hereOrInFile(key, parser);
      }

      @Override
      public String metadata() {
        return section.value("metadata").map(MetadataReader::json).orElse("{}");
      }

      @Override
      public BadInput fault(String message) {
        return item.fault(message);
      }
    };
  }

  private static String unknown(String key, boolean alone, String[] keys) {
    if (key.contains(":") && List.of(keys).contains(key.substring(0, key.indexOf(':')))) {
      return "put a space after the colon of " + Show.quoted(key.substring(0, key.indexOf(':')));
    }
    // A lone word is not quoted in the error, since it may be the part of a password after a
    // comma.
    return alone
        ? "a word stands alone inside { }: give its key, or put quotes around a value that has a comma"
        : UnknownKey.complaint(key.replaceFirst("(?s):.*", ""), List.of(keys));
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

  /** Reads a list that must not be empty if present, and removes duplicates. */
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

    // Taking a blank for "use the default" would hide a secret that failed to be filled in.
    if (entries.containsKey(key) && value(key).isEmpty()) {
      throw entries.get(key).value().fault("it is empty: fill it in, or leave the key out");
    }
    value(key)
        .filter(Value::hasOwnTag)
        .ifPresent(
            tagged -> {
              throw tagged.fault(
                  "YAML takes a word that starts with ! for a tag: put quotes around the value");
            });
    return hereOrInFile(key, parser);
  }

  private <T> Optional<T> hereOrInFile(String key, Function<String, T> parser) {
    Optional<Value> named = value(key + "_file");
    if (named.isEmpty()) {
      return get(key, parser);
    }
    if (value(key).isPresent()) {
      throw named.get().fault(key + " is given as well: keep one of the two");
    }
    return named.map(value -> value.contents(text -> parser.apply(Parse.trim(text))));
  }
}
