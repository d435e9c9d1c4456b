package dev.confirmd.store;

import dev.confirmd.text.BadInput;
import dev.confirmd.text.Secret;
import java.net.URL;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Where a shared database is. The URL may hold a password, so only its start is ever shown. */
public record PostgresSettings(Secret url, @Nullable String user, @Nullable Secret password) {
  private static final String SERVER = "([\\w.-]+|\\[[\\p{XDigit}:.]+])(:\\d{1,5})?";

  /**
   * Strict, because a typing mistake could make a password part of another option's value, which
   * the driver would then echo.
   */
  private static final String OPTION = "(options=[^\\s?&;]*|\\w+=[^\\s?&;=]*)";

  private static final Pattern URL =
      Pattern.compile(
          "jdbc:postgresql://"
              + SERVER
              + "(,"
              + SERVER
              + "){0,9}/[\\w.%$-]+(\\?"
              + OPTION
              + "(&"
              + OPTION
              + "){0,30})?");

  /** Validates a JDBC URL. The error does not echo the URL, since it may contain a password. */
  public static Secret parseUrl(String text) {
    if (!URL.matcher(text).matches() || !Postgres.takes(text)) {
      throw new BadInput(
          "this is not a JDBC URL of PostgreSQL: write it like jdbc:postgresql://HOST:5432/DATABASE, with the user and password under keys of their own. For SQLite, leave database out");
    }
    return new Secret(text);
  }

  @Override
  public String toString() {
    return url.reveal().replaceFirst("\\?.*", "");
  }

  /** The database's name as the URL spells it, which is safe in the name of a file. */
  String databaseName() {
    return toString().substring(toString().lastIndexOf('/') + 1);
  }
}
