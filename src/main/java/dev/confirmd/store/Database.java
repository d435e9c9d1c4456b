package dev.confirmd.store;

import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.function.Consumer;
import java.util.function.Function;
import javax.sql.DataSource;
import org.jdbi.v3.core.Handle;
import org.jdbi.v3.core.Jdbi;
import org.jdbi.v3.core.statement.ColonPrefixSqlParser;
import org.jdbi.v3.core.statement.SqlParser;
import org.jspecify.annotations.Nullable;

/** One connection, used by one thread at a time. */
final class Database implements AutoCloseable {
  /** Shared for its cache, since parsing a statement costs far more than running it. */
  private static final SqlParser PARSER = new ColonPrefixSqlParser();

  private final Handle handle;

  Database(DataSource source) {
    handle = Jdbi.create(source).setSqlParser(PARSER).open();
  }

  /** Runs the work in a transaction, or in the one that this thread has open. */
  synchronized <T extends @Nullable Object> T call(Function<Handle, T> work) {
    return handle.inTransaction(work::apply);
  }

  synchronized void run(Consumer<Handle> work) {
    handle.useTransaction(work::accept);
  }

  @Override
  public synchronized void close() {
    handle.close();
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
}
