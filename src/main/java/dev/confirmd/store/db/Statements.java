package dev.confirmd.store.db;

import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.Iterator;
import org.jspecify.annotations.Nullable;

/** How statements reach one kind of database. One thread calls it at a time. */
interface Statements {
  /**
   * Is shown each row of a result, with the index of the values that the statement was run with.
   */
  interface Results {
    void visit(int index, ResultSet row) throws SQLException;
  }

  /**
   * Runs a statement that returns no rows, once for each array of values. It may wait for {@link
   * #flush}.
   */
  void write(Sql.Parsed sql, Iterator<@Nullable Object[]> values) throws SQLException;

  /**
   * Runs a statement that returns rows, once for each array of values, and after all earlier
   * writes.
   */
  void read(Sql.Parsed sql, Iterator<@Nullable Object[]> values, Results results)
      throws SQLException;

  /** Runs the writes that are waiting. */
  default void flush() throws SQLException {}

  /** Forgets the writes that are waiting, because their transaction has failed. */
  default void discard() {}
}
