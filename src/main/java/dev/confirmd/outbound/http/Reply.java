package dev.confirmd.outbound.http;

import com.google.common.base.Ascii;
import com.google.common.base.Throwables;
import dev.confirmd.text.Show;
import java.net.ConnectException;
import java.net.SocketTimeoutException;
import java.net.UnknownHostException;
import java.security.cert.CertPathBuilderException;
import java.security.cert.CertPathValidatorException;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import java.time.format.DateTimeFormatter;
import java.util.List;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/**
 * How one request ended.
 *
 * @param outcome in a few words, such as {@code HTTP 503}
 * @param retryAfter how long the receiver asked us to wait; zero if it did not
 */
public record Reply(Kind kind, String outcome, Duration retryAfter) {
  private static final int MAX_EXCERPT = 200;

  /** The class of outcome, which decides how later requests are paced. */
  public enum Kind {
    DELIVERED,
    /** The request failed, but requests for other events may succeed. */
    FAILED,
    /** The receiver wants no requests for now: 429 or 410. */
    THROTTLED,
    /** The request never got as far as the receiver. */
    UNREACHABLE
  }

  public boolean delivered() {
    return kind == Kind.DELIVERED;
  }

  /** Whether any other request would probably end in the same way. */
  public boolean pauses() {
    return kind == Kind.THROTTLED || kind == Kind.UNREACHABLE;
  }

  public static Reply failed(String outcome) {
    return new Reply(Kind.FAILED, outcome, Duration.ZERO);
  }

  public static Reply unreached(String outcome) {
    return new Reply(Kind.UNREACHABLE, outcome, Duration.ZERO);
  }

  public static Reply of(int status, @Nullable String retryAfter, Instant now) {
    Duration wait = retryAfter == null ? Duration.ZERO : waitFor(retryAfter.strip(), now);
    return new Reply(
        status / 100 == 2
            ? Kind.DELIVERED
            : status == 429 || status == 410 ? Kind.THROTTLED : Kind.FAILED,
        "HTTP " + status + (status / 100 == 3 ? ", and redirects are not followed" : ""),
        wait);
  }

  /** Shortens what a server said to one line, without the secrets that it was sent. */
  public static String excerpt(String said, List<String> secrets) {
    String hidden = said;
    for (String secret : secrets) {
      hidden = secret.isEmpty() ? hidden : hidden.replace(secret, "...");
    }
    return Ascii.truncate(Show.oneLine(hidden.replaceAll("\\s+", " ").strip()), MAX_EXCERPT, "...");
  }

  private static Duration waitFor(String value, Instant now) {
    if (value.matches("\\d{1,15}")) {
      return Duration.ofSeconds(Long.parseLong(value));
    }
    try {
      return Duration.between(
          now, DateTimeFormatter.RFC_1123_DATE_TIME.parse(value, Instant::from));
    } catch (DateTimeException unreadable) {
      return Duration.ZERO;
    }
  }

  /** Why no answer came, in a few words. */
  public static String describe(Throwable failure, Duration timeout) {
    Throwable cause = Throwables.getRootCause(failure);
    if (cause instanceof TimeoutException || cause instanceof SocketTimeoutException) {
      return "no answer in " + Show.duration(timeout);
    }
    if (cause instanceof UnknownHostException) {
      return "its host name does not resolve";
    }
    if (cause instanceof CertPathBuilderException || cause instanceof CertPathValidatorException) {
      return "its certificate is not trusted ("
          + Show.cause(cause)
          + "); for a private CA, give ca_file";
    }
    return cause instanceof ConnectException ? "cannot connect" : Show.cause(failure);
  }
}
