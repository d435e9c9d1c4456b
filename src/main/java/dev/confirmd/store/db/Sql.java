package dev.confirmd.store.db;

import static com.google.common.base.Preconditions.checkArgument;
import static com.google.common.base.Preconditions.checkState;

import com.google.common.collect.ImmutableListMultimap;
import com.google.common.collect.Iterators;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.confirmd.bitcoin.Script;
import java.math.BigDecimal;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiConsumer;
import java.util.function.UnaryOperator;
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

  /** Is shown each row that a batch returns, with the item that the row is for. */
  public interface ItemVisitor<T> {
    void visit(T item, ResultSet row) throws SQLException;
  }

  /**
   * A statement as it was written and as JDBC takes it, with the name of each of its question
   * marks.
   */
  record Parsed(String source, String text, ImmutableListMultimap<String, Integer> positions) {
    private static final Pattern COMMENT_STRING_OR_PARAMETER =
        Pattern.compile("--.*|'[^']*'|:([a-z]\\w*)");

    static Parsed of(String source) {
      ImmutableListMultimap.Builder<String, Integer> positions = ImmutableListMultimap.builder();
      AtomicInteger next = new AtomicInteger();
      String text =
          replaceParameters(
              source,
              name -> {
                positions.put(name, next.getAndIncrement());
                return "?";
              });
      return new Parsed(source, text, positions.build());
    }

    String withParametersAs(UnaryOperator<String> byName) {
      return replaceParameters(source, byName);
    }

    private static String replaceParameters(String source, UnaryOperator<String> byName) {
      return COMMENT_STRING_OR_PARAMETER
          .matcher(source)
          .replaceAll(found -> found.group(1) == null ? "$0" : byName.apply(found.group(1)));
    }
  }

  /** The parameter with which {@link #nextNumber} tells the items of a batch apart. */
  static final String PLACE = "place";

  private static final Object UNBOUND = new Object();

  private final Database database;
  private final Parsed parsed;
  private final @Nullable Object[] values;

  Sql(Database database, Parsed parsed) {
    this.database = database;
    this.parsed = parsed;
    this.values = new Object[parsed.positions().size()];
    Arrays.fill(values, UNBOUND);
    // A statement that runs for a single item sees the rows of the items before it.
    parsed.positions().get(PLACE).forEach(position -> values[position] = 1);
  }

  /** An INSERT of these comma-separated columns, each from the parameter of the same name. */
  public static String insert(String table, String columns) {
    return "INSERT INTO %s (%s) VALUES (%s)".formatted(table, columns, parameters(columns));
  }

  /** As {@link #insert}, for a table whose rows are numbered from 1 in {@code ordinal}. */
  public static String insertNumbered(String table, String columns) {
    return "INSERT INTO %s (ordinal, %s) VALUES (%s, %s)"
        .formatted(table, columns, nextNumber(table, "ordinal"), parameters(columns));
  }

  /**
   * An expression for a new row's number, in a column that counts from 1. It also works in a batch.
   */
  public static String nextNumber(String table, String column) {
    return "(SELECT COALESCE(MAX(%s), 0) FROM %s) + :%s".formatted(column, table, PLACE);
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
    database.write(parsed, Iterators.singletonIterator(bound()));
  }

  /**
   * Runs the statement for each item, with the parameters that the binder gives for it, and in one
   * round trip.
   *
   * <p>SQLite runs the items one after another, and PostgreSQL runs them all as one statement. No
   * item may therefore depend on what another one changes, and no two may change the same row in
   * different ways. In an UPDATE, the first WHERE must be its own.
   */
  public <T> void batch(Collection<T> items, BiConsumer<Sql, T> binder) {
    if (!items.isEmpty()) {
      database.write(parsed, boundFor(items, binder));
    }
  }

  /**
   * As the other {@code batch}, for a statement that returns rows. They come in the order of their
   * items.
   */
  public <T> void batch(Collection<T> items, BiConsumer<Sql, T> binder, ItemVisitor<T> visitor) {
    if (!items.isEmpty()) {
      List<T> byIndex = List.copyOf(items);
      database.read(
          parsed,
          boundFor(byIndex, binder),
          (index, row) -> visitor.visit(byIndex.get(index), row));
    }
  }

  /**
   * Runs a query for each value of one parameter, as a batch. The query returns one row at most.
   */
  public <K, V> Map<K, V> findEach(String parameter, Collection<K> keys, Row<V> reader) {
    Map<K, V> found = new HashMap<>();
    batch(
        keys,
        (sql, key) -> sql.bind(parameter, key),
        (key, row) -> found.put(key, reader.read(row)));
    return found;
  }

  /**
   * Runs a query for each distinct value of one parameter, as a batch. A value that gives no rows
   * is left out.
   */
  public <K, V> Map<K, List<V>> listEach(String parameter, Set<K> keys, Row<V> reader) {
    Map<K, List<V>> found = new HashMap<>();
    batch(
        keys,
        (sql, key) -> sql.bind(parameter, key),
        (key, row) ->
            found.computeIfAbsent(key, unused -> new ArrayList<>()).add(reader.read(row)));
    return found;
  }

  public void each(Visitor visitor) {
    database.read(parsed, Iterators.singletonIterator(bound()), (index, row) -> visitor.visit(row));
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

  /**
   * Binds each item only when it is asked for, so that a large batch is never in memory as a whole.
   */
  private <T> Iterator<@Nullable Object[]> boundFor(
      Collection<T> items, BiConsumer<Sql, T> binder) {
    @Nullable Object[] shared = values.clone();
    return Iterators.transform(
        items.iterator(),
        item -> {
          System.arraycopy(shared, 0, values, 0, shared.length);
          binder.accept(this, item);
          return bound();
        });
  }

  private @Nullable Object[] bound() {
    for (Object value : values) {
      checkState(!UNBOUND.equals(value), "%s has a parameter without a value", parsed.text());
    }
    return values.clone();
  }
}
