package dev.confirmd.text;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import com.google.common.base.Splitter;
import dev.confirmd.risk.History;
import dev.confirmd.risk.Policy;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.net.URI;
import java.net.URISyntaxException;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.time.DateTimeException;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Parses values that users type. Each parser throws {@link BadInput} with a message that says what
 * to write instead.
 */
public final class Parse {
  /** The most confirmations that a user may ask about. */
  public static final int MAX_CONFIRMATIONS = 100_000;

  private static final Pattern DECIMAL =
      Pattern.compile("[+-]?(\\d{1,30}([.,]\\d{0,330})?|[.,]\\d{1,330})([eE][+-]?\\d{1,3})?");
  private static final Pattern DURATION_PART =
      Pattern.compile(
          "\\G(\\d{1,15}(?:\\.\\d{1,9})?) ?(ms|[smhdw])(?:(?<=s)ec(?:ond)?s?|(?<=m)in(?:ute)?s?|(?<=h)(?:ou)?rs?|(?<=d)ays?|(?<=w)eeks?)? ?");
  private static final Pattern ID = Pattern.compile("[\\p{L}\\p{N}][\\p{L}\\p{M}\\p{N}._-]{0,99}");
  private static final Pattern EDGE_SPACE =
      Pattern.compile(
          "^[\\s\\h\\u200b\\ufeff]+|(?<![\\s\\h\\u200b\\ufeff])[\\s\\h\\u200b\\ufeff]+$");
  private static final Map<String, Long> UNIT_MILLIS =
      Map.of(
          "ms",
          1L,
          "s",
          1_000L,
          "m",
          60_000L,
          "h",
          3_600_000L,
          "d",
          86_400_000L,
          "w",
          604_800_000L);
  private static final Duration LONGEST = Duration.ofDays(36_500);

  private static final int MAX_LINK = 2_000;

  private Parse() {}

  /** Strips spaces from both ends, also the no-break and zero-width ones that come with a paste. */
  public static String trim(String text) {
    return EDGE_SPACE.matcher(text).replaceAll("");
  }

  /** Reads {@code 0.1}, {@code 0,1}, {@code 1e-1} or {@code 10%}: above 0 and below 1. */
  public static double probability(String text) {
    double value = decimal(text).doubleValue();
    if (value <= 0 || value >= 1) {
      throw new BadInput(
          Show.quoted(text)
              + " is out of range: give a probability above 0 and below 1, such as 0.001 or 0.1%");
    }
    return value;
  }

  /** Reads a share of the hash rate, written as a probability: above 0 and below ½. */
  public static double attackerShare(String text) {
    double value = decimal(text).doubleValue();
    if (value <= 0 || value >= 0.5) {
      throw new BadInput(
          Show.quoted(text)
              + " is out of range: give an attacker share above 0 and below 0.5, such as 0.1 or 10%"
              + (value > 0 ? " (half the hash rate always wins)" : ""));
    }
    return value;
  }

  /** Reads the share of the hash rate that a policy deters. */
  public static double deterShare(String text) {
    double value = decimal(text).doubleValue();
    if (value <= 0 || value > Policy.MAX_DETER_SHARE) {
      throw new BadInput(
          Show.quoted(text)
              + " is out of range: give a share above 0 and up to "
              + Show.percent(Policy.MAX_DETER_SHARE)
              + ", such as 30%");
    }
    return value;
  }

  public static double deterMargin(String text) {
    double value = decimal(text).doubleValue();
    if (value < 1 || value > Policy.MAX_DETER_MARGIN || trim(text).endsWith("%")) {
      throw new BadInput(
          Show.quoted(text)
              + " is out of range: give a factor from 1 to "
              + Show.plain(Policy.MAX_DETER_MARGIN)
              + ", such as 5");
    }
    return value;
  }

  /** Reads a number with a point or a comma, or a percentage. */
  public static BigDecimal decimal(String text) {
    String typed = trim(text);
    boolean percent = typed.endsWith("%");
    String digits = percent ? trim(typed.substring(0, typed.length() - 1)) : typed;
    if (!DECIMAL.matcher(digits).matches()) {
      throw new BadInput(Show.quoted(text) + " is not a number: write it like 0.1 or 10%");
    }
    return new BigDecimal(digits.replace(',', '.')).scaleByPowerOfTen(percent ? -2 : 0);
  }

  /**
   * Reads {@code 90s}, {@code 25m}, {@code 1h30m}, {@code 3 days} or {@code PT25M}: from zero to
   * 100 years.
   */
  public static Duration duration(String text) {
    String typed = trim(text).toLowerCase(Locale.ROOT);
    if (typed.matches("\\d+([.,]\\d+)?")) {
      throw new BadInput(
          Show.quoted(text)
              + " has no unit: write "
              + typed
              + "s for seconds or "
              + typed
              + "m for minutes");
    }
    try {
      Duration value = typed.startsWith("p") ? Duration.parse(typed) : sumOfParts(typed);
      if (value.isNegative() || value.compareTo(LONGEST) > 0) {
        throw new BadInput(Show.quoted(text) + " is out of range: give 0s to 100 years");
      }
      return value;
    } catch (DateTimeException | ArithmeticException e) {
      throw new BadInput(Show.quoted(text) + " is not a duration: write it like 90s, 25m or 1h30m");
    }
  }

  /** Reads the intervals between blocks, oldest first: {@code 10m,3m,95m}, or nothing. */
  public static History history(String text) {
    List<String> parts = trim(text).isEmpty() ? List.of() : Splitter.on(',').splitToList(text);
    if (parts.size() > History.MAX_INTERVALS) {
      throw new BadInput(
          "there are "
              + parts.size()
              + " intervals: give the last "
              + History.MAX_INTERVALS
              + " at most");
    }
    return History.ofIntervals(
        parts.stream().mapToDouble(part -> duration(part).toMillis() / 1000.0).toArray());
  }

  /** Reads a duration of a millisecond or more. */
  public static Duration positiveDuration(String text) {
    Duration value = duration(text);
    if (value.toMillis() == 0) {
      throw new BadInput(Show.quoted(text) + " is too short: give a duration above 0, such as 10m");
    }
    return value;
  }

  private static Duration sumOfParts(String typed) {
    Matcher part = DURATION_PART.matcher(typed);
    BigDecimal millis = BigDecimal.ZERO;
    int end = -1;
    while (part.find()) {
      long unit = requireNonNull(UNIT_MILLIS.get(part.group(2)));
      millis = millis.add(new BigDecimal(part.group(1)).multiply(BigDecimal.valueOf(unit)));
      end = part.end();
    }
    if (end != typed.length()) {
      throw new DateTimeException(typed);
    }
    return Duration.ofMillis(millis.setScale(0, RoundingMode.CEILING).longValueExact());
  }

  /** Reads a whole number. Separators are refused: in many countries, 1,000 means one. */
  public static long whole(String text, long min, long max) {
    String digits = trim(text);
    if (digits.matches("[+-]?\\d{1,18}")) {
      long value = Long.parseLong(digits);
      if (value >= min && value <= max) {
        return value;
      }
    }
    throw new BadInput(
        Show.quoted(text)
            + " is not a whole number from "
            + min
            + " to "
            + max
            + ": write one, in digits alone");
  }

  /** Applies a parser, and puts the name of the flag or parameter before its error message. */
  public static <T> T named(String name, String text, Function<String, T> parser) {
    try {
      return parser.apply(text);
    } catch (BadInput e) {
      throw new BadInput(name + ": " + e.getMessage());
    }
  }

  /** Reads a path, in which a leading {@code ~/} stands for the home folder. */
  public static Path path(String text) {
    try {
      if (text.isBlank()) {
        throw new BadInput("the path is empty: give one");
      }
      return text.startsWith("~/")
          ? Path.of(System.getProperty("user.home"), text.substring(2))
          : Path.of(text);
    } catch (InvalidPathException e) {
      throw new BadInput(
          Show.quoted(text)
              + " cannot be a path here: use plain letters, or run in a UTF-8 locale");
    }
  }

  /** Reads a block height. */
  public static int height(String text) {
    return (int) whole(text, 0, 100_000_000);
  }

  /** Reads a count of confirmations, from {@code min} to the limit. */
  public static int confirmations(String text, int min) {
    return (int) whole(text, min, MAX_CONFIRMATIONS);
  }

  public static boolean bool(String text) {
    return switch (trim(text).toLowerCase(Locale.ROOT)) {
      case "true", "yes", "on" -> true;
      case "false", "no", "off" -> false;
      default -> throw new BadInput(Show.quoted(text) + " is neither true nor false");
    };
  }

  /** Reads a name that the user chooses. It is safe as it stands in a URL, a label or a log. */
  public static String id(String text) {
    String typed = trim(text);
    if (!ID.matcher(typed).matches()) {
      throw new BadInput(
          Show.quoted(text)
              + " cannot be an id: use up to 100 letters, digits, dots, hyphens and underscores, starting with a letter or digit");
    }
    return typed;
  }

  /**
   * Reads one of these user-defined names. An exact match is preferred to a case-insensitive one.
   */
  public static String oneOf(String text, Set<String> names) {
    return names.contains(text)
        ? text
        : choice(text, new TreeSet<>(names).toArray(String[]::new), Function.identity());
  }

  /** Reads one of the options by its own name, which users see in lower case. */
  public static <T extends Enum<T>> T choice(String text, T[] options) {
    return choice(text, options, option -> option.name().toLowerCase(Locale.ROOT));
  }

  /** Reads one of the options by its name, in any case and with either {@code -} or {@code _}. */
  public static <T> T choice(String text, T[] options, Function<T, String> name) {
    String typed = trim(text).replace('-', '_');
    for (T option : options) {
      if (name.apply(option).replace('-', '_').equalsIgnoreCase(typed)) {
        return option;
      }
    }
    throw new BadInput(
        Show.quoted(text)
            + " is not known: choose from "
            + Arrays.stream(options).map(name).collect(joining(", ")));
  }

  /**
   * Reads an amount of money above zero, also with an exponent. Separators are refused, as they are
   * in {@link #whole}.
   */
  public static BigDecimal money(String text) {
    String digits = trim(text);
    BigDecimal amount =
        digits.matches("\\d{1,16}(\\.\\d{1,60})?([eE][-+]?\\d{1,2})?")
            ? new BigDecimal(digits)
            : BigDecimal.ZERO;
    if (amount.signum() == 0 || amount.precision() - amount.scale() > 16) {
      throw new BadInput(
          Show.quoted(text)
              + " is not an amount above 0: write it like 1250.00, with a decimal point and no other sign");
    }
    return amount;
  }

  /** Reads a currency's code, such as EUR, in any case. */
  public static String currency(String text) {
    if (!trim(text).matches("[A-Za-z]{3,5}")) {
      throw new BadInput(Show.quoted(text) + " is not a currency's code: write it like EUR");
    }
    return trim(text).toUpperCase(Locale.ROOT);
  }

  /** Reads free text as a single line. */
  public static String line(String text, int maxCharacters) {
    String line = trim(text).replaceAll("[\\t\\v]+", " ");
    if (line.codePointCount(0, line.length()) > maxCharacters) {
      throw new BadInput("this is over " + maxCharacters + " characters: shorten it");
    }
    if (line.codePoints()
        .map(Character::getType)
        .anyMatch(type -> type == Character.CONTROL || type == Character.SURROGATE)) {
      throw new BadInput("this has a control character, or half of a character: take it out");
    }
    return line;
  }

  /**
   * Reads an address for a browser, and gives it in ASCII. No error echoes it, since it may hold a
   * token.
   */
  public static URI link(String text) {
    try {
      URI url = new URI(line(text, MAX_LINK));
      String authority = Objects.toString(url.getRawAuthority(), "@");
      if (Objects.toString(url.getScheme(), "").matches("(?i)https?") && !authority.contains("@")) {
        return new URI(url.toASCIIString());
      }
    } catch (URISyntaxException e) {
      throw new BadInput(
          "this is not a URL ("
              + e.getReason().toLowerCase(Locale.ROOT)
              + "): write it like https://shop.example/thanks, with %20 for a space");
    }
    throw new BadInput(
        "this is not an http or https URL without a user: write it like https://shop.example/thanks");
  }
}
