package dev.confirmd.store.db;

import com.google.common.collect.Lists;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;
import org.postgresql.PGConnection;

/**
 * One connection, used by one thread at a time, and never opened again once it has failed.
 *
 * <p>It keeps every statement prepared, so values must be bound as parameters, never written into a
 * statement's text. Any failure is a {@link StoreFailure}.
 */
public final class Database implements AutoCloseable {
  /**
   * The length of the list in a query by {@link #eachAmong}. Shorter lists are padded with nulls.
   */
  private static final int LIST_SIZE = 64;

  private static final List<String> LIST_NAMES =
      IntStream.range(0, LIST_SIZE).mapToObj(i -> "item" + i).toList();
  private static final String LIST = Sql.parameters(String.join(",", LIST_NAMES));

  /** Ends the connection. */
  public interface HangUp {
    void run() throws SQLException;
  }

  private final Connection connection;
  private final HangUp hangUp;
  private final Statements statements;
  private final Map<String, Sql.Parsed> parsed = new ConcurrentHashMap<>();
  private boolean inTransaction;

  public Database(Connection connection, HangUp hangUp) {
    this.connection = connection;
    this.hangUp = hangUp;
    this.statements = statementsFor(connection);
  }

  /** Opens a connection whose closing waits until no other thread is using it. */
  public Database(DataSource source) {
    connection = connect(source);
    statements = statementsFor(connection);
    hangUp =
        () -> {
          synchronized (this) {
            connection.close();
          }
        };
  }

  private static Statements statementsFor(Connection connection) {
    return connection instanceof PGConnection
        ? new PostgresStatements(connection)
        : new SqliteStatements(connection);
  }

  public static Connection connect(DataSource source) {
    try {
      return source.getConnection();
    } catch (SQLException e) {
      throw new StoreFailure(e);
    }
  }

  /** Limits the wait for each answer from a server. The connection ends if one takes longer. */
  public void waitAtMost(int seconds) {
    try {
      connection.setNetworkTimeout(Runnable::run, seconds * 1000);
    } catch (SQLException e) {
      throw new StoreFailure(e);
    }
  }

  /** Sends an empty statement. Any thread may call this, even during another's transaction. */
  public boolean answers() {
    try {
      return connection.isValid(0);
    } catch (SQLException e) {
      return false;
    }
  }

  /**
   * Runs the work in a transaction, or in the one that this thread has open. A write in a
   * transaction may not report its failure before the next query, or the commit.
   */
  public <T extends @Nullable Object> T call(Supplier<T> work) {
    return call(work, () -> {});
  }

  /** As the other {@code call}, and then runs a query that shares the commit's round trip. */
  public synchronized <T extends @Nullable Object> T call(Supplier<T> work, Runnable query) {
    if (inTransaction) {
      T result = work.get();
      query.run();
      return result;
    }
    inTransaction = true;
    try {
      execute("BEGIN");
      T result = work.get();
      execute("COMMIT");
      inTransaction = false;
      query.run();
      flush();
      return result;
    } catch (RuntimeException | Error e) {
      inTransaction = false;
      statements.discard();
      try {
        execute("ROLLBACK");
      } catch (StoreFailure endedAlready) {
        e.addSuppressed(endedAlready);
      }
      throw e;
    }
  }

  public void run(Runnable work) {
    call(
        () -> {
          work.run();
          return true;
        });
  }

  /** Starts a use of this statement, which is prepared once and then kept. */
  public Sql sql(String text) {
    return new Sql(this, parsed.computeIfAbsent(text, Sql.Parsed::of));
  }

  /** Runs a statement that has no parameters and returns no rows. */
  public void execute(String text) {
    sql(text).run();
  }

  /** Runs a query that has no parameters and returns one number. */
  public long number(String text) {
    return sql(text).number();
  }

  /** Runs a statement without keeping it, since a setting may take effect when it is prepared. */
  public synchronized void once(String sql) {
    try (Statement statement = connection.createStatement()) {
      statements.flush();
      statement.execute(sql);
    } catch (SQLException e) {
      throw new StoreFailure(e);
    }
  }

  /**
   * Runs a query for the rows in which a column has one of these values. A repeated value may
   * repeat its rows.
   *
   * @param query ends in the name of that column
   * @param binder binds the query's own parameters
   */
  public void eachAmong(String query, Consumer<Sql> binder, List<?> values, Sql.Visitor visitor) {
    if (values.size() == 1 || statements instanceof PostgresStatements) {
      Sql sql = sql(query + " = :item");
      binder.accept(sql);
      sql.batch(
          values, (each, value) -> each.bind("item", value), (value, row) -> visitor.visit(row));
      return;
    }
    // In SQLite, a list is quicker than a query for each value.
    for (List<?> some : Lists.partition(values, LIST_SIZE)) {
      Sql sql = sql(query + " IN (" + LIST + ")");
      binder.accept(sql);
      for (int i = 0; i < LIST_SIZE; i++) {
        sql.bind(LIST_NAMES.get(i), i < some.size() ? some.get(i) : null);
      }
      sql.each(visitor);
    }
  }

  /** As the other {@code eachAmong}, for a query that has no parameters of its own. */
  public void eachAmong(String query, List<?> values, Sql.Visitor visitor) {
    eachAmong(query, sql -> {}, values, visitor);
  }

  /**
   * How many rows of a batch are run at once. A caller gains nothing by holding more than that in
   * memory.
   */
  public int rowsAtOnce() {
    return statements instanceof PostgresStatements
        ? PostgresStatements.ROWS_AT_ONCE
        : SqliteStatements.ROWS_AT_ONCE;
  }

  synchronized void write(Sql.Parsed sql, Iterator<@Nullable Object[]> values) {
    try {
      statements.write(sql, values);
    } catch (SQLException e) {
      throw new StoreFailure(e);
    }
    if (!inTransaction) {
      flush();
    }
  }

  private void flush() {
    try {
      statements.flush();
    } catch (SQLException e) {
      throw new StoreFailure(e);
    }
  }

  synchronized void read(
      Sql.Parsed sql, Iterator<@Nullable Object[]> values, Statements.Results results) {
    try {
      statements.read(sql, values, results);
    } catch (SQLException e) {
      throw new StoreFailure(e);
    }
  }

  @Override
  public void close() {
    try {
      hangUp.run();
    } catch (SQLException e) {
      throw new StoreFailure(e);
    }
  }
}
