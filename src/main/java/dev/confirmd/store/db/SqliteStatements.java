package dev.confirmd.store.db;

import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.Iterator;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Runs each statement at once, and keeps it prepared, since preparing costs SQLite more than a
 * lookup does.
 */
final class SqliteStatements implements Statements {
  static final int ROWS_AT_ONCE = 1_000;

  private interface Use {
    void accept(PreparedStatement statement) throws SQLException;
  }

  private final Connection connection;
  private final Map<String, PreparedStatement> prepared = new HashMap<>();

  SqliteStatements(Connection connection) {
    this.connection = connection;
  }

  @Override
  public void write(Sql.Parsed sql, Iterator<@Nullable Object[]> values) throws SQLException {
    use(
        sql,
        statement -> {
          for (int count = 1; values.hasNext(); count++) {
            bind(statement, values.next()).addBatch();
            if (count % ROWS_AT_ONCE == 0 || !values.hasNext()) {
              statement.executeBatch();
            }
          }
        });
  }

  @Override
  public void read(Sql.Parsed sql, Iterator<@Nullable Object[]> values, Results results)
      throws SQLException {
    use(
        sql,
        statement -> {
          for (int index = 0; values.hasNext(); index++) {
            try (ResultSet rows = bind(statement, values.next()).executeQuery()) {
              while (rows.next()) {
                results.visit(index, rows);
              }
            }
          }
        });
  }

  private static PreparedStatement bind(PreparedStatement statement, @Nullable Object[] values)
      throws SQLException {
    for (int i = 0; i < values.length; i++) {
      statement.setObject(i + 1, values[i]);
    }
    return statement;
  }

  private void use(Sql.Parsed sql, Use use) throws SQLException {
    PreparedStatement statement = prepared.get(sql.text());
    if (statement == null) {
      statement = connection.prepareStatement(sql.text());
      prepared.put(sql.text(), statement);
    }
    try {
      use.accept(statement);
    } catch (SQLException | RuntimeException e) {
      // The failed statement may be closed, or hold half a batch.
      prepared.remove(sql.text());
      try {
        statement.close();
      } catch (SQLException closing) {
        e.addSuppressed(closing);
      }
      throw e;
    }
  }
}
