package dev.confirmd.store.db;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A filtered page of a table that has an {@code ordinal}. Users' values are only ever bound. */
public final class PageQuery {
  private final String table;
  private final StringBuilder conditions = new StringBuilder();
  private final Map<String, Object> values = new HashMap<>();

  public PageQuery(String table) {
    this.table = table;
  }

  /**
   * Keeps the rows in which the column has this value, or all rows if the value is null. Give the
   * narrowest filter first: the later ones are written so that they use no index, since SQLite
   * would have to guess which is best.
   */
  @CanIgnoreReturnValue
  public PageQuery where(String column, @Nullable Object value) {
    if (value != null) {
      conditions
          .append(column)
          .append(values.isEmpty() ? " = :" : " || '' = :")
          .append(column)
          .append(" AND ");
      values.put(column, value);
    }
    return this;
  }

  /**
   * Keeps the rows in which the column has a value, or those in which it has none, or all rows if
   * {@code wanted} is null.
   */
  @CanIgnoreReturnValue
  public PageQuery present(String column, @Nullable Boolean wanted) {
    if (wanted != null) {
      conditions.append(column).append(wanted ? " IS NOT NULL AND " : " IS NULL AND ");
    }
    return this;
  }

  /** Leaves out the rows in which this boolean column is true, or none if the column is null. */
  @CanIgnoreReturnValue
  public PageQuery unless(@Nullable String column) {
    if (column != null) {
      conditions.append("NOT ").append(column).append(" AND ");
    }
    return this;
  }

  /**
   * Keeps the rows in which the SQL expression contains this text, ignoring case. It uses no index.
   */
  @CanIgnoreReturnValue
  public PageQuery containing(String expression, @Nullable String text) {
    if (text != null) {
      conditions
          .append("LOWER(")
          .append(expression)
          .append(") LIKE LOWER(:pattern) ESCAPE '!' AND ");
      values.put("pattern", "%" + text.replaceAll("[!%_]", "!$0") + "%");
    }
    return this;
  }

  /** Reads the rows whose ordinal is below the cursor. */
  public <T> Page<T> newestFirst(Database database, long cursor, int limit, Sql.Row<T> item) {
    Sql sql =
        database.sql(
            "SELECT * FROM "
                + table
                + " WHERE "
                + conditions
                + "ordinal < :cursor ORDER BY ordinal DESC LIMIT :limit");
    values.forEach(sql::bind);
    return Page.of(
        sql.bind("cursor", cursor)
            .bind("limit", limit + 1)
            .list(row -> Map.entry(row.getLong("ordinal"), item.read(row))),
        limit);
  }
}
