package dev.confirmd.store.db;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Runs statements in few round trips, since the server may be on another machine. A batch goes as
 * one {@link ArrayStatement}, and writes wait to be sent together with the next query, or with the
 * commit. The driver keeps the statements prepared.
 */
final class PostgresStatements implements Statements {
  /** Keeps a round trip to about a second, because the leader's heartbeat has to wait for it. */
  static final int ROWS_AT_ONCE = 20_000;

  private static final int BYTES_AT_ONCE = 8_000_000;
  private static final int STATEMENTS_AT_ONCE = 32;

  private final Connection connection;
  private final Map<String, ArrayStatement> forArrays = new HashMap<>();

  // What has yet to be sent.
  private final List<String> texts = new ArrayList<>();
  private final List<@Nullable Object> parameters = new ArrayList<>();
  private int rowsWaiting;
  private long bytesWaiting;

  PostgresStatements(Connection connection) {
    this.connection = connection;
  }

  @Override
  public void write(Sql.Parsed sql, Iterator<@Nullable Object[]> values) throws SQLException {
    while (values.hasNext()) {
      add(sql, values);
    }
  }

  @Override
  public void read(Sql.Parsed sql, Iterator<@Nullable Object[]> values, Results results)
      throws SQLException {
    for (int done = 0; values.hasNext(); ) {
      int count = add(sql, values);
      int writes = texts.size() - 1;
      try (PreparedStatement statement = prepareWaiting()) {
        statement.execute();
        for (int i = 0; i < writes; i++) {
          statement.getMoreResults();
        }
        for (ResultSet rows = statement.getResultSet(); rows.next(); ) {
          results.visit(count == 1 ? done : done + ArrayStatement.indexOf(rows), rows);
        }
      }
      done += count;
    }
  }

  /**
   * Adds one statement to those that wait, after sending those if it would not fit. It takes as
   * many of the values as a round trip can, and returns their number.
   */
  @CanIgnoreReturnValue
  private int add(Sql.Parsed sql, Iterator<@Nullable Object[]> values) throws SQLException {
    List<@Nullable Object[]> rows = new ArrayList<>();
    long bytes = 0;
    while (values.hasNext() && rows.size() < ROWS_AT_ONCE && bytes < BYTES_AT_ONCE) {
      @Nullable Object[] row = values.next();
      rows.add(row);
      for (Object value : row) {
        bytes +=
            value instanceof String text
                ? text.length()
                : value instanceof byte[] blob ? blob.length : Long.BYTES;
      }
    }
    if (rowsWaiting + rows.size() > ROWS_AT_ONCE
        || bytesWaiting + bytes > BYTES_AT_ONCE
        || texts.size() == STATEMENTS_AT_ONCE) {
      flush();
    }
    if (rows.size() == 1) {
      texts.add(sql.text());
      Collections.addAll(parameters, rows.get(0));
    } else {
      ArrayStatement statement = forArrays.get(sql.text());
      if (statement == null) {
        statement = new ArrayStatement(sql, connection);
        forArrays.put(sql.text(), statement);
      }
      texts.add(statement.text());
      parameters.addAll(statement.arraysOf(rows));
    }
    rowsWaiting += rows.size();
    bytesWaiting += bytes;
    return rows.size();
  }

  @Override
  public void flush() throws SQLException {
    if (!texts.isEmpty()) {
      try (PreparedStatement statement = prepareWaiting()) {
        statement.execute();
      }
    }
  }

  private PreparedStatement prepareWaiting() throws SQLException {
    try {
      // A statement may end in a comment, so the semicolon starts a line.
      PreparedStatement statement = connection.prepareStatement(String.join("\n;", texts));
      for (int i = 0; i < parameters.size(); i++) {
        statement.setObject(i + 1, parameters.get(i));
      }
      return statement;
    } finally {
      discard();
    }
  }

  @Override
  public void discard() {
    texts.clear();
    parameters.clear();
    rowsWaiting = 0;
    bytesWaiting = 0;
  }
}
