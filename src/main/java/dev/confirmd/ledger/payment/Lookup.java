package dev.confirmd.ledger.payment;

import static java.util.Objects.requireNonNull;

import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Looks stored things up by their keys, in few queries. A caller says which keys it expects to
 * need, and they are all read when the first one is needed. Any other key is read when it is asked
 * for, so a wrong expectation costs time and changes no answer.
 *
 * <p>The values of the expected keys are kept, so call {@link #forget} before the store can change.
 */
public final class Lookup<K, V> {
  private final Function<Set<K>, Map<K, V>> query;
  private Map<K, Optional<V>> known = new HashMap<>();
  private @Nullable Supplier<Stream<K>> expected;

  /** Takes the query, whose result leaves out the keys that have no value. */
  public Lookup(Function<Set<K>, Map<K, V>> query) {
    this.query = query;
  }

  /**
   * Replaces the expected keys. The supplier is asked only when a key is needed, and again for as
   * long as it has given new keys each time.
   */
  public void expect(Supplier<Stream<K>> keys) {
    forget();
    expected = keys;
  }

  public void forget() {
    known = new HashMap<>();
    expected = null;
  }

  public Optional<V> find(K key) {
    Optional<V> value = known.get(key);
    return value != null ? value : Optional.ofNullable(findAll(List.of(key)).get(key));
  }

  /** The values of those keys that have one. */
  public Map<K, V> findAll(Collection<K> keys) {
    Map<K, V> found = new HashMap<>();
    Set<K> missing = new LinkedHashSet<>();
    for (K key : keys) {
      Optional<V> value = known.get(key);
      if (value == null) {
        missing.add(key);
      } else {
        value.ifPresent(present -> found.put(key, present));
      }
    }
    if (!missing.isEmpty()) {
      List<K> ahead = newlyExpected();
      Set<K> wanted = new LinkedHashSet<>(missing);
      wanted.addAll(ahead);
      Map<K, V> read = query.apply(wanted);
      ahead.forEach(key -> known.put(key, Optional.ofNullable(read.get(key))));
      missing.stream()
          .filter(read::containsKey)
          .forEach(key -> found.put(key, requireNonNull(read.get(key))));
    }
    return found;
  }

  private List<K> newlyExpected() {
    List<K> keys =
        expected == null
            ? List.of()
            : expected.get().filter(key -> !known.containsKey(key)).toList();
    if (keys.isEmpty()) {
      expected = null;
    }
    return keys;
  }
}
