package dev.confirmd.store;

import com.google.common.collect.Iterables;
import com.google.common.collect.Lists;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;

/**
 * One connection, used by one thread at a time, and never opened again once it has failed.
 *
 * <p>It keeps every statement prepared, so the text of a statement must never hold a value. Any
 * failure is a {@link StoreFailure}.
 */
final class Database implements AutoCloseable {
  /** Reads the row that the results are at. It must not run the query that it serves. */
  interface Row<T> {
    T read(ResultSet row) throws SQLException;
  }

  /** As {@link Row}, for rows too many to hold. */
  interface Visitor {
    void visit(ResultSet row) throws SQLException;
  }

  /** Ends the connection. */
  interface HangUp {
    void run() throws SQLException;
  }

  private final Connection connection;
  private final HangUp hangUp;
  private final Map<String, PreparedStatement> prepared = new HashMap<>();
  private boolean inTransaction;

  Database(Connection connection, HangUp hangUp) {
    this.connection = connection;
    this.hangUp = hangUp;
  }

  /** One whose closing waits for whatever another thread is doing with it. */
  Database(DataSource source) {
    connection = connect(source);
    hangUp =
        () -> {
          synchronized (this) {
            connection.close();
          }
        };
  }

  static Connection connect(DataSource source) {
    try {
      return source.getConnection();
    } catch (SQLException e) {
      throw new StoreFailure(e);
    }
  }

  /** For each answer from a server, after which the connection ends. */
  void waitAtMost(int seconds) {
    try {
      connection.setNetworkTimeout(Runnable::run, seconds * 1000);
    } catch (SQLException e) {
      throw new StoreFailure(e);
    }
  }

  /** Sends an empty statement. Any thread may, even during another's transaction. */
  boolean answers() {
    try {
      return connection.isValid(0);
    } catch (SQLException e) {
      return false;
    }
  }

  /** Runs the work in a transaction, or in the one that this thread has open. */
  synchronized <T extends @Nullable Object> T call(Supplier<T> work) {
    if (inTransaction) {
      return work.get();
    }
    execute("BEGIN");
    inTransaction = true;
    try {
      T result = work.get();
      execute("COMMIT");
      return result;
    } catch (RuntimeException | Error e) {
      try {
        execute("ROLLBACK");
      } catch (StoreFailure endedAlready) {
        e.addSuppressed(endedAlready);
      }
      throw e;
    } finally {
      inTransaction = false;
    }
  }

  void run(Runnable work) {
    call(
        () -> {
          work.run();
          return true;
        });
  }

  synchronized void execute(String sql, @Nullable Object... values) {
    try {
      bind(statement(sql), values).executeUpdate();
    } catch (SQLException e) {
      throw failure(sql, e);
    }
  }

  /** For a setting, which may take effect when it is prepared rather than when it is run. */
  synchronized void once(String sql) {
    try (Statement statement = connection.createStatement()) {
      statement.execute(sql);
    } catch (SQLException e) {
      throw new StoreFailure(e);
    }
  }

  /** Runs the statement once with each item's values. */
  synchronized <T> void batch(
      String sql, Collection<T> items, Function<T, @Nullable Object[]> values) {
    try {
      for (List<T> some : Iterables.partition(items, 1_000)) {
        PreparedStatement statement = statement(sql);
        for (T item : some) {
          bind(statement, values.apply(item)).addBatch();
        }
        statement.executeBatch();
      }
    } catch (SQLException e) {
      throw failure(sql, e);
    }
  }

  synchronized void each(String sql, Visitor visitor, @Nullable Object... values) {
    try (ResultSet rows = bind(statement(sql), values).executeQuery()) {
      while (rows.next()) {
        visitor.visit(rows);
      }
    } catch (SQLException e) {
      throw failure(sql, e);
    }
  }

  /** For a query that ends in a column, which must have one of these values. */
  void eachAmong(String sql, List<?> values, Visitor visitor, Object... earlierValues) {
    // A few fixed lengths, since every statement stays prepared. The list is filled up with nulls.
    int each = values.size() == 1 ? 1 : 64;
    for (List<?> some : Lists.partition(values, each)) {
      each(
          sql + " IN (" + marks(each) + ")",
          visitor,
          Arrays.copyOf(
              Stream.concat(Arrays.stream(earlierValues), some.stream()).toArray(),
              earlierValues.length + each));
    }
  }

  <T> List<T> list(String sql, Row<T> reader, @Nullable Object... values) {
    List<T> items = new ArrayList<>();
    each(sql, row -> items.add(reader.read(row)), values);
    return items;
  }

  /** For a query of one row at most. */
  <T> Optional<T> find(String sql, Row<T> reader, @Nullable Object... values) {
    return list(sql, reader, values).stream().findFirst();
  }

  /** For a query of exactly one number. */
  long number(String sql, @Nullable Object... values) {
    return list(sql, row -> row.getLong(1), values).get(0);
  }

  <K, V> Map<K, V> map(String sql, Row<K> key, Row<V> value) {
    Map<K, V> entries = new HashMap<>();
    each(sql, row -> entries.put(key.read(row), value.read(row)));
    return entries;
  }

  private PreparedStatement statement(String sql) throws SQLException {
    PreparedStatement statement = prepared.get(sql);
    if (statement == null) {
      statement = connection.prepareStatement(sql);
      prepared.put(sql, statement);
    }
    return statement;
  }

  @CanIgnoreReturnValue
  private static PreparedStatement bind(PreparedStatement statement, @Nullable Object[] values)
      throws SQLException {
    for (int i = 0; i < values.length; i++) {
      // PostgreSQL's text cannot hold a NUL. None of ours has one, but a request may ask for it.
      statement.setObject(
          i + 1, values[i] instanceof String text ? text.replace('\0', '\ufffd') : values[i]);
    }
    return statement;
  }

  /** A statement that has failed may be closed, or hold half a batch. */
  private StoreFailure failure(String sql, SQLException cause) {
    PreparedStatement spoilt = prepared.remove(sql);
    try {
      if (spoilt != null) {
        spoilt.close();
      }
    } catch (SQLException e) {
      cause.addSuppressed(e);
    }
    return new StoreFailure(cause);
  }

  @Override
  public void close() {
    try {
      hangUp.run();
    } catch (SQLException e) {
      throw new StoreFailure(e);
    }
  }

  static @Nullable Object[] values(@Nullable Object... values) {
    return values;
  }

  static String marks(int count) {
    return String.join(",", Collections.nCopies(count, "?"));
  }

  static @Nullable Long millis(@Nullable Instant time) {
    return time == null ? null : time.toEpochMilli();
  }

  static Instant time(ResultSet row, String column) throws SQLException {
    return Instant.ofEpochMilli(row.getLong(column));
  }

  static @Nullable Instant optionalTime(ResultSet row, String column) throws SQLException {
    return row.getObject(column) == null ? null : time(row, column);
  }

  static @Nullable Integer optionalInt(ResultSet row, String column) throws SQLException {
    return row.getObject(column) == null ? null : row.getInt(column);
  }
}
