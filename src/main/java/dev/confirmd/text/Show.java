package dev.confirmd.text;

import com.google.common.base.CharMatcher;
import dev.confirmd.risk.AttackerHashRate;
import dev.confirmd.risk.Policy;
import java.math.BigDecimal;
import java.math.MathContext;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.time.Duration;
import java.util.Locale;
import java.util.regex.Pattern;

/** Writes values for people, the same in every locale. */
public final class Show {
  private static final int MAX_QUOTED = 120;
  private static final Pattern LINE_BREAKING = Pattern.compile("[\\p{Cc}\\p{Cf}\\p{Zl}\\p{Zp}]");

  private static final CharMatcher PRINTABLE = CharMatcher.inRange(' ', '~');

  private Show() {}

  /** Three significant digits: {@code 0.834%}, or {@code 1.2e-7%} when very small. */
  public static String percent(double fraction) {
    BigDecimal percent =
        BigDecimal.valueOf(fraction)
            .scaleByPowerOfTen(2)
            .round(new MathContext(3))
            .stripTrailingZeros();
    boolean tiny = fraction > 0 && fraction < 1e-8;
    return (tiny ? percent.toString().replace('E', 'e') : percent.toPlainString()) + "%";
  }

  /** To a tenth of a minute: {@code 50.3 min}. */
  public static String minutes(double seconds) {
    return String.format(Locale.ROOT, "%.1f min", seconds / 60);
  }

  /** A policy in one phrase. */
  public static String policy(Policy policy) {
    return "safe below a risk of "
        + percent(policy.maxRisk())
        + " against "
        + percent(policy.attackerShare())
        + " of the hash rate ("
        + attacker(policy)
        + ")"
        + (policy.minConfirmations() > 1
            ? ", at " + policy.minConfirmations() + " confirmations or more"
            : "")
        + (policy.maxLossSats().isPresent()
            ? ", with an expected loss below " + policy.maxLossSats().getAsLong() + " sats"
            : "")
        + deterrence(policy);
  }

  /** What a policy's deterrence adds to its description, which is nothing if it has none. */
  public static String deterrence(Policy policy) {
    return policy.deterShare().isEmpty()
        ? ""
        : ", and deterring "
            + percent(policy.deterShare().getAsDouble())
            + (policy.deterMargin() == Policy.defaults().deterMargin()
                ? ""
                : " with a margin of " + plain(policy.deterMargin()));
  }

  /** A policy's model, and its kind of hash rate unless that is the paper's. */
  public static String attacker(Policy policy) {
    return policy.model().id()
        + (policy.attackerHashRate() == AttackerHashRate.DIVERTED
            ? ""
            : ", " + policy.attackerHashRate().id());
  }

  /** {@code 1 block}, {@code 2 blocks}. */
  public static String count(long number, String noun) {
    return number + " " + noun + (number == 1 ? "" : "s");
  }

  /** The shortest decimal that reads back as this value, with no exponent. */
  public static String plain(double value) {
    return BigDecimal.valueOf(value).stripTrailingZeros().toPlainString();
  }

  /** To the second, in a form that {@link Parse#duration} reads: {@code 1h30m}. */
  public static String duration(Duration duration) {
    String text =
        part(duration.toDays(), "d")
            + part(duration.toHoursPart(), "h")
            + part(duration.toMinutesPart(), "m")
            + part(duration.toSecondsPart(), "s");
    return text.isEmpty() ? "0s" : text;
  }

  private static String part(long count, String unit) {
    return count == 0 ? "" : count + unit;
  }

  /**
   * A user's value inside a message: quoted, cut if it is long, and left out if it may be a key.
   */
  public static String quoted(String value) {
    if (PrivateKeys.mayBeIn(value)) {
      return "(not shown)";
    }
    return "'"
        + (value.length() > MAX_QUOTED ? value.substring(0, MAX_QUOTED) + "..." : value)
        + "'";
  }

  /** Replaces what could break a line or steer a terminal. */
  public static String oneLine(String text) {
    return PRINTABLE.matchesAllOf(text) ? text : LINE_BREAKING.matcher(text).replaceAll("?");
  }

  /** Why an operation failed, in the words of its deepest cause. */
  public static String cause(Throwable failure) {
    if (failure.getCause() != null && !(failure instanceof SelfExplaining)) {
      return cause(failure.getCause());
    }
    if (failure instanceof NoSuchFileException) {
      return "no such file or folder";
    }
    if (failure instanceof AccessDeniedException) {
      return "permission denied";
    }
    if (failure instanceof FileAlreadyExistsException exists) {
      return exists.getFile() + " is a file, not a folder";
    }
    String message =
        failure instanceof FileSystemException file ? file.getReason() : failure.getMessage();
    return oneLine(message == null ? failure.getClass().getSimpleName() : message);
  }

  /** In bitcoin, with all eight decimals. */
  public static String bitcoin(long sats) {
    return BigDecimal.valueOf(sats, 8).toPlainString();
  }

  /** In bitcoin, with no zero that is not needed. */
  public static String shortBitcoin(long sats) {
    return BigDecimal.valueOf(sats, 8).stripTrailingZeros().toPlainString();
  }
}
