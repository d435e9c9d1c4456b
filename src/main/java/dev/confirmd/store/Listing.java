package dev.confirmd.store;

import static java.util.stream.Collectors.joining;

import java.util.LinkedHashMap;
import java.util.Map;
import org.jdbi.v3.core.Handle;
import org.jdbi.v3.core.mapper.RowMapper;
import org.jspecify.annotations.Nullable;

/** A filtered page of a table that has an {@code ordinal}. Users' values are only ever bound. */
final class Listing {
  private final String table;
  private final Map<String, String> filters = new LinkedHashMap<>();

  Listing(String table) {
    this.table = table;
  }

  /** A null value matches all. */
  Listing where(String column, @Nullable String value) {
    if (value != null) {
      filters.put(column, value);
    }
    return this;
  }

  /** From just before the cursor. */
  <T> Page<T> newestFirst(Handle sql, long cursor, int limit, RowMapper<T> item) {
    String matching =
        filters.keySet().stream()
            .map(column -> " AND " + column + " = :" + column)
            .collect(joining());
    return Page.of(
        sql.createQuery(
                "SELECT * FROM "
                    + table
                    + " WHERE ordinal < :cursor"
                    + matching
                    + " ORDER BY ordinal DESC LIMIT :rows")
            .bindMap(filters)
            .bind("cursor", cursor)
            .bind("rows", limit + 1)
            .map((row, context) -> Map.entry(row.getLong("ordinal"), item.map(row, context)))
            .list(),
        limit);
  }
}
