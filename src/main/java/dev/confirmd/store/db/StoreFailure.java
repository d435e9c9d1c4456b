package dev.confirmd.store.db;

import dev.confirmd.text.SelfExplaining;
import java.sql.SQLException;
import java.util.Objects;

/**
 * The database did not do what was asked. If that was a commit, it may or may not have happened.
 */
public final class StoreFailure extends RuntimeException implements SelfExplaining {
  /** The SQL state of a server that cannot be reached, or is not a primary. */
  public static final String UNREACHABLE = "08001";

  public StoreFailure(SQLException cause) {
    super(cause.getMessage(), cause);
  }

  /** The standard code of the failure, or an empty string. */
  public String sqlState() {
    return getCause() instanceof SQLException cause
        ? Objects.toString(cause.getSQLState(), "")
        : "";
  }
}
