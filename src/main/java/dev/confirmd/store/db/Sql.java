package dev.confirmd.store.db;

import static com.google.common.base.Preconditions.checkArgument;
import static com.google.common.base.Preconditions.checkState;

import com.google.common.collect.ImmutableListMultimap;
import com.google.common.collect.Iterables;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.confirmd.bitcoin.Script;
import java.math.BigDecimal;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.bitcoinj.base.Sha256Hash;
import org.jspecify.annotations.Nullable;

/**
 * One use of an SQL statement, whose parameters are bound by name.
 *
 * <pre>{@code
 * database.sql("SELECT * FROM blocks WHERE height = :height").bind("height", 7).find(Blocks::read)
 * }</pre>
 *
 * <p>Jdbi does the same job, but prepares a statement again for each use. That makes a lookup in
 * SQLite several times slower, and a block can need thousands of lookups.
 */
public final class Sql {
  /** Reads the current row. It must not run the statement whose rows it reads. */
  public interface Row<T> {
    T read(ResultSet row) throws SQLException;
  }

  /** Is shown each row in turn, for results that are too large to hold. */
  public interface Visitor {
    void visit(ResultSet row) throws SQLException;
  }

  /** A statement as JDBC takes it, with the name of each of its question marks. */
  record Parsed(String text, ImmutableListMultimap<String, Integer> positions) {
    private static final Pattern COMMENT_STRING_OR_PARAMETER =
        Pattern.compile("--.*|'[^']*'|:([a-z]\\w*)");

    static Parsed of(String sql) {
      ImmutableListMultimap.Builder<String, Integer> positions = ImmutableListMultimap.builder();
      StringBuilder text = new StringBuilder();
      Matcher found = COMMENT_STRING_OR_PARAMETER.matcher(sql);
      for (int position = 0; found.find(); ) {
        if (found.group(1) != null) {
          positions.put(found.group(1), position++);
          found.appendReplacement(text, "?");
        }
      }
      return new Parsed(found.appendTail(text).toString(), positions.build());
    }
  }

  private static final Object UNBOUND = new Object();
  private static final int BATCH_SIZE = 1_000;

  private final Database database;
  private final Parsed parsed;
  private final @Nullable Object[] values;

  Sql(Database database, Parsed parsed) {
    this.database = database;
    this.parsed = parsed;
    this.values = new Object[parsed.positions().size()];
    Arrays.fill(values, UNBOUND);
  }

  /** An INSERT of these comma-separated columns, each from the parameter of the same name. */
  public static String insert(String table, String columns) {
    return "INSERT INTO %s (%s) VALUES (%s)".formatted(table, columns, parameters(columns));
  }

  /** As {@link #insert}, for a table whose rows are numbered from 1 in {@code ordinal}. */
  public static String insertNumbered(String table, String columns) {
    return "INSERT INTO %s (ordinal, %s) VALUES ((SELECT COALESCE(MAX(ordinal), 0) + 1 FROM %s), %s)"
        .formatted(table, columns, table, parameters(columns));
  }

  /** Turns {@code a, b} into {@code :a, :b}. */
  public static String parameters(String columns) {
    return columns.replaceAll("\\w+", ":$0");
  }

  /** Turns {@code a, b} into {@code a = :a, b = :b}. */
  public static String assignments(String columns) {
    return columns.replaceAll("\\w+", "$0 = :$0");
  }

  /** Turns {@code a, b} into the assignments with which an upsert takes the new row's values. */
  public static String replacing(String columns) {
    return columns.replaceAll("\\w+", "$0 = excluded.$0");
  }

  /**
   * Gives a parameter its value. Times and durations are stored as milliseconds, hashes and scripts
   * in hexadecimal, and an enum as its name in lower case.
   */
  @CanIgnoreReturnValue
  public Sql bind(String name, @Nullable Object value) {
    List<Integer> positions = parsed.positions().get(name);
    checkArgument(!positions.isEmpty(), "%s has no parameter %s", parsed.text(), name);
    Object stored = stored(value);
    for (int position : positions) {
      values[position] = stored;
    }
    return this;
  }

  private static @Nullable Object stored(@Nullable Object value) {
    if (value instanceof String text) {
      // PostgreSQL's text cannot hold a NUL. No stored text has one, but a request may search for
      // it.
      return text.replace('\0', '\ufffd');
    }
    if (value instanceof Instant time) {
      return time.toEpochMilli();
    }
    if (value instanceof Duration duration) {
      return duration.toMillis();
    }
    if (value instanceof BigDecimal number) {
      return number.toPlainString();
    }
    if (value instanceof Enum<?> constant) {
      return constant.name().toLowerCase(Locale.ROOT);
    }
    return value instanceof Sha256Hash || value instanceof Script ? value.toString() : value;
  }

  /** Runs a statement that returns no rows. */
  public void run() {
    database.use(parsed, statement -> send(statement).executeUpdate());
  }

  /** Runs the statement once for each item, with the parameters that the binder gives for it. */
  public <T> void batch(Collection<T> items, BiConsumer<Sql, T> binder) {
    @Nullable Object[] shared = values.clone();
    for (List<T> some : Iterables.partition(items, BATCH_SIZE)) {
      database.use(
          parsed,
          statement -> {
            for (T item : some) {
              System.arraycopy(shared, 0, values, 0, shared.length);
              binder.accept(this, item);
              send(statement).addBatch();
            }
            statement.executeBatch();
          });
    }
  }

  public void each(Visitor visitor) {
    database.use(
        parsed,
        statement -> {
          try (ResultSet rows = send(statement).executeQuery()) {
            while (rows.next()) {
              visitor.visit(rows);
            }
          }
        });
  }

  public <T> List<T> list(Row<T> reader) {
    List<T> items = new ArrayList<>();
    each(row -> items.add(reader.read(row)));
    return items;
  }

  /** Runs a query that returns one row at most. */
  public <T> Optional<T> find(Row<T> reader) {
    return list(reader).stream().findFirst();
  }

  /** Runs a query that returns exactly one number. */
  public long number() {
    return list(row -> row.getLong(1)).get(0);
  }

  public <K, V> Map<K, V> map(Row<K> key, Row<V> value) {
    Map<K, V> entries = new HashMap<>();
    each(row -> entries.put(key.read(row), value.read(row)));
    return entries;
  }

  @CanIgnoreReturnValue
  private PreparedStatement send(PreparedStatement statement) throws SQLException {
    for (int i = 0; i < values.length; i++) {
      checkState(!UNBOUND.equals(values[i]), "%s has a parameter without a value", parsed.text());
      statement.setObject(i + 1, values[i]);
    }
    return statement;
  }
}
