package dev.confirmd.store.db;

import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.Locale;
import org.bitcoinj.base.Sha256Hash;
import org.jspecify.annotations.Nullable;

/** Reads the kinds of value that {@link Sql#bind} converts, and those that may be null. */
public final class Columns {
  private Columns() {}

  public static Instant time(ResultSet row, String column) throws SQLException {
    return Instant.ofEpochMilli(row.getLong(column));
  }

  public static @Nullable Instant optionalTime(ResultSet row, String column) throws SQLException {
    return row.getObject(column) == null ? null : time(row, column);
  }

  public static @Nullable Integer optionalInt(ResultSet row, String column) throws SQLException {
    return row.getObject(column) == null ? null : row.getInt(column);
  }

  public static Sha256Hash hash(ResultSet row, String column) throws SQLException {
    return Sha256Hash.wrap(row.getString(column));
  }

  public static <T extends Enum<T>> T constant(ResultSet row, String column, Class<T> type)
      throws SQLException {
    return Enum.valueOf(type, row.getString(column).toUpperCase(Locale.ROOT));
  }
}
