package dev.confirmd.text;

import java.util.Optional;
import java.util.function.Function;

/**
 * Named values from a user, in the configuration or in a request. Errors name the field and its
 * location.
 */
public interface Fields {
  /** The maximum size of metadata, written as JSON. */
  int MAX_METADATA_BYTES = 4096;

  /** How deep a file or a request may be nested. */
  int MAX_NESTING = 32;

  <T> Optional<T> get(String key, Function<String, T> parser);

  /**
   * As {@link #get}, for a value that may be a document of its own: JSON in a request, or a file
   * that {@code KEY_file} names in the configuration.
   */
  <T> Optional<T> document(String key, Function<String, T> parser);

  /** The {@code metadata} object as JSON, which is {@code {}} if there is none. */
  String metadata();

  /** An error about the fields as a whole. */
  BadInput fault(String message);
}
