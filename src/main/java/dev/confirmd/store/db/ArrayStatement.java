package dev.confirmd.store.db;

import static com.google.common.base.Preconditions.checkArgument;
import static java.util.stream.Collectors.joining;

import com.google.common.base.Strings;
import com.google.common.collect.ObjectArrays;
import java.sql.Connection;
import java.sql.ParameterMetaData;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A statement that was written for one item, rewritten so that PostgreSQL runs it for many. Each
 * parameter becomes an array.
 *
 * <p>The statement's condition goes into a lateral subquery, which {@code OFFSET 0} keeps the
 * planner from turning into a join. Each item is therefore one lookup in an index, whatever the
 * statistics say. With a join, a plan that was made while a table was small would compare every
 * item with every row.
 */
final class ArrayStatement {
  private static final Pattern INSERT =
      Pattern.compile("(?s)(INSERT INTO .*?)\\s+VALUES \\((.*?)\\)(\\s+ON CONFLICT.*)?");
  private static final Pattern UPDATE_OR_DELETE =
      Pattern.compile("(?s)((?:UPDATE|DELETE FROM) (\\w+).*?)\\s+WHERE (.*?)(\\s+RETURNING .*)?");

  /**
   * The Java types of the arrays' elements. The server narrows a long if the column is an integer.
   */
  private enum Type {
    INT8(Long.class, value -> ((Number) value).longValue()),
    FLOAT8(Double.class, value -> ((Number) value).doubleValue()),
    BOOL(Boolean.class, value -> value),
    TEXT(String.class, value -> value),
    BYTEA(byte[].class, value -> value);

    final Class<?> element;

    @SuppressWarnings("ImmutableEnumChecker") // The functions have no state.
    final UnaryOperator<Object> convert;

    Type(Class<?> element, UnaryOperator<Object> convert) {
      this.element = element;
      this.convert = convert;
    }
  }

  /** A parameter, with its first position in the statement for one item. */
  private record Column(String name, int position, Type type) {}

  private final List<Column> columns = new ArrayList<>();
  private final String text;

  /**
   * Asks the server for the parameters' types, since a batch in which one is always null would not
   * show them.
   */
  ArrayStatement(Sql.Parsed one, Connection connection) throws SQLException {
    try (PreparedStatement statement = connection.prepareStatement(one.text())) {
      ParameterMetaData described = statement.getParameterMetaData();
      for (String name : one.positions().keySet()) {
        int position = one.positions().get(name).get(0);
        String type = described.getParameterTypeName(position + 1).replace("int4", "int8");
        if (!name.equals(Sql.PLACE)) {
          columns.add(new Column(name, position, Type.valueOf(type.toUpperCase(Locale.ROOT))));
        }
      }
    }
    // The subqueries hide the arrays' lengths, for which the server would otherwise make a new plan
    // each time.
    String items =
        "unnest(%s) WITH ORDINALITY AS item (%s, item_%s)"
            .formatted(
                columns.stream()
                    .map(column -> "(SELECT CAST(? AS " + column.type() + "[]))")
                    .collect(joining(", ")),
                columns.stream().map(column -> "item_" + column.name()).collect(joining(", ")),
                Sql.PLACE);
    text = rewrite(one.withParametersAs(name -> "item_" + name).strip(), items);
  }

  private static String rewrite(String one, String items) {
    String place = ", item_" + Sql.PLACE;
    if (one.startsWith("SELECT")) {
      return "SELECT found.*%s FROM %s, LATERAL (%s OFFSET 0) AS found"
          .formatted(place, items, one);
    }
    Matcher insert = INSERT.matcher(one);
    if (insert.matches()) {
      return "%s SELECT %s FROM %s%s"
          .formatted(insert.group(1), insert.group(2), items, Strings.nullToEmpty(insert.group(3)));
    }
    Matcher change = UPDATE_OR_DELETE.matcher(one);
    checkArgument(change.matches(), "%s cannot be run as a batch", one);
    return "%s %s %s, LATERAL (SELECT ctid AS found_at FROM %s WHERE %s OFFSET 0) AS found WHERE ctid = found_at%s"
        .formatted(
            change.group(1),
            one.startsWith("UPDATE") ? "FROM" : "USING",
            items,
            change.group(2),
            change.group(3),
            change.group(4) == null ? "" : change.group(4) + place);
  }

  String text() {
    return text;
  }

  /** Turns the values for each item into the parameters of this statement. */
  List<Object> arraysOf(List<@Nullable Object[]> rows) {
    List<Object> arrays = new ArrayList<>();
    for (Column column : columns) {
      @Nullable Object[] array = ObjectArrays.newArray(column.type().element, rows.size());
      for (int i = 0; i < array.length; i++) {
        Object value = rows.get(i)[column.position()];
        array[i] = value == null ? null : column.type().convert.apply(value);
      }
      arrays.add(array);
    }
    return arrays;
  }

  /** The index of the item that a row of the result belongs to. */
  static int indexOf(ResultSet row) throws SQLException {
    return row.getInt("item_" + Sql.PLACE) - 1;
  }
}
