package dev.confirmd.store;

import java.sql.SQLException;

/**
 * The database did not do what was asked. If that was a commit, it may or may not have happened.
 */
public final class StoreFailure extends RuntimeException {
  StoreFailure(SQLException cause) {
    super(cause);
  }
}
