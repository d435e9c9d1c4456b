package dev.confirmd.store.db;

import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Part of a list.
 *
 * @param next the cursor for the following page, if there is one
 */
public record Page<T>(List<T> items, @Nullable Long next) {
  /** Converts the items together, for a conversion that reads from the store. */
  public <R> Page<R> mapAll(Function<List<T>, List<R>> convert) {
    return new Page<>(convert.apply(items), next);
  }

  public <R> Page<R> map(Function<T, R> convert) {
    return new Page<>(items.stream().map(convert).toList(), next);
  }

  /**
   * Makes a page from a query's result.
   *
   * @param rows up to {@code limit + 1} rows, each with its cursor. The extra row shows that there
   *     is a next page.
   */
  public static <T> Page<T> of(List<Map.Entry<Long, T>> rows, int limit) {
    List<T> items = rows.stream().limit(limit).map(Map.Entry::getValue).toList();
    return new Page<>(items, rows.size() > limit ? rows.get(limit - 1).getKey() : null);
  }
}
