package dev.confirmd.store;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A filtered page of a table that has an {@code ordinal}. Users' values are only ever bound. */
final class PageQuery {
  private final String table;
  private final StringBuilder conditions = new StringBuilder();
  private final List<Object> values = new ArrayList<>();

  PageQuery(String table) {
    this.table = table;
  }

  /**
   * A null value matches all. Give the narrowest filter first: the later ones are written so that
   * they use no index, since SQLite would have to guess which is best.
   */
  @CanIgnoreReturnValue
  PageQuery where(String column, @Nullable String value) {
    if (value != null) {
      conditions.append(column).append(values.isEmpty() ? " = ? AND " : " || '' = ? AND ");
      values.add(value);
    }
    return this;
  }

  /** The text must hold these characters, in either case. No index helps with that. */
  @CanIgnoreReturnValue
  PageQuery containing(String text, @Nullable String part) {
    if (part != null) {
      conditions.append("LOWER(").append(text).append(") LIKE LOWER(?) ESCAPE '!' AND ");
      values.add("%" + part.replaceAll("[!%_]", "!$0") + "%");
    }
    return this;
  }

  /** From just before the cursor. */
  <T> Page<T> newestFirst(Database database, long cursor, int limit, Database.Row<T> item) {
    return Page.of(
        database.list(
            "SELECT * FROM "
                + table
                + " WHERE "
                + conditions
                + "ordinal < ? ORDER BY ordinal DESC LIMIT ?",
            row -> Map.entry(row.getLong("ordinal"), item.read(row)),
            Stream.concat(values.stream(), Stream.of(cursor, limit + 1)).toArray()),
        limit);
  }
}
