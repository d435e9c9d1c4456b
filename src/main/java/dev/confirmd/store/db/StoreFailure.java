package dev.confirmd.store.db;

import dev.confirmd.text.SelfExplaining;
import java.sql.SQLException;

/**
 * The database did not do what was asked. If that was a commit, it may or may not have happened.
 */
public final class StoreFailure extends RuntimeException implements SelfExplaining {
  public StoreFailure(SQLException cause) {
    super(cause.getMessage(), cause);
  }
}
