package dev.confirmd.store.db;

import com.google.common.collect.Lists;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;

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

  /** Work with a prepared statement. */
  interface Use {
    void accept(PreparedStatement statement) throws SQLException;
  }

  /** Ends the connection. */
  public interface HangUp {
    void run() throws SQLException;
  }

  private final Connection connection;
  private final HangUp hangUp;
  private final Map<String, PreparedStatement> prepared = new HashMap<>();
  private final Map<String, Sql.Parsed> parsed = new ConcurrentHashMap<>();
  private boolean inTransaction;

  public Database(Connection connection, HangUp hangUp) {
    this.connection = connection;
    this.hangUp = hangUp;
  }

  /** Opens a connection whose closing waits until no other thread is using it. */
  public Database(DataSource source) {
    connection = connect(source);
    hangUp =
        () -> {
          synchronized (this) {
            connection.close();
          }
        };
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

  /** Runs the work in a transaction, or in the one that this thread has open. */
  public synchronized <T extends @Nullable Object> T call(Supplier<T> work) {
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
      statement.execute(sql);
    } catch (SQLException e) {
      throw new StoreFailure(e);
    }
  }

  /**
   * Runs a query for the rows in which a column has one of these values.
   *
   * @param query ends in the name of that column
   * @param binder binds the query's own parameters
   */
  public void eachAmong(String query, Consumer<Sql> binder, List<?> values, Sql.Visitor visitor) {
    // Lists have only two lengths, since every statement stays prepared.
    int size = values.size() == 1 ? 1 : LIST_SIZE;
    for (List<?> some : Lists.partition(values, size)) {
      Sql sql = sql(query + " IN (" + (size == 1 ? ":item0" : LIST) + ")");
      binder.accept(sql);
      for (int i = 0; i < size; i++) {
        sql.bind(LIST_NAMES.get(i), i < some.size() ? some.get(i) : null);
      }
      sql.each(visitor);
    }
  }

  /** As the other {@code eachAmong}, for a query that has no parameters of its own. */
  public void eachAmong(String query, List<?> values, Sql.Visitor visitor) {
    eachAmong(query, sql -> {}, values, visitor);
  }

  synchronized void use(Sql.Parsed sql, Use use) {
    try {
      PreparedStatement statement = prepared.get(sql.text());
      if (statement == null) {
        statement = connection.prepareStatement(sql.text());
        prepared.put(sql.text(), statement);
      }
      use.accept(statement);
    } catch (SQLException e) {
      throw failure(sql.text(), e);
    }
  }

  /**
   * Discards the failed prepared statement, which may be closed or hold half a batch, and wraps the
   * cause.
   */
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
}
