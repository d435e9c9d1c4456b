package dev.confirmd.app.arrivals;

import dev.confirmd.risk.Arrivals;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Parse;
import dev.confirmd.text.Show;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.OptionalInt;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/**
 * Reads rows of {@code height,hash,unix_ms}, as a program writes them or a spreadsheet saves them.
 */
final class ArrivalTable {
  private static final long GENESIS_MILLIS = 1_231_006_505_000L;
  private static final long LATEST_MILLIS = 4_294_967_295_000L;

  /** A whole number, with optional thousands separators and an optional fraction of zero. */
  private static final Pattern WHOLE =
      Pattern.compile(
          "['=]?(\\d{1,18}|\\d{1,3}([,.'\\h\u2019])\\d{3}(?:\\2\\d{3}){0,4})(?:[.,]0{1,2})?");

  /**
   * A spreadsheet error such as {@code #N/A}, or the {@code ###} of a narrow column. It must not be
   * skipped as a comment.
   */
  private static final Pattern SPREADSHEET_ERROR = Pattern.compile("#[A-Z/0]+[!?]?|#{3,}");

  private final Arrivals arrivals;
  private int heightColumn = 0;
  private int timeColumn = 2;

  ArrivalTable(Arrivals arrivals) {
    this.arrivals = arrivals;
  }

  /** Whether a valid row comes before any invalid row. */
  static boolean hasRow(List<String> lines) {
    Arrivals found = new Arrivals();
    try {
      lines.forEach(new ArrivalTable(found)::read);
    } catch (BadInput e) {
      // This is only a trial. The real reading reports the error with its line number.
    }
    return found.size() > 0;
  }

  void read(String line) {
    List<String> cells = cells(line);
    List<String> filled = cells.stream().filter(cell -> !cell.isEmpty()).toList();
    if (filled.isEmpty()
        || (filled.get(0).startsWith("#") && !SPREADSHEET_ERROR.matcher(filled.get(0)).matches())) {
      return;
    }
    if (filled.stream()
        .noneMatch(cell -> WHOLE.matcher(cell).matches() || cell.matches("\\p{XDigit}{64}"))) {
      if (!readHeader(cells) && arrivals.size() > 0) {
        throw new BadInput("this is not a row of height,hash,unix_ms: remove it");
      }
      return; // A header, or a title above the rows.
    }
    if (cells.size() <= Math.max(heightColumn, timeColumn)) {
      throw new BadInput(
          "the row has "
              + Show.count(cells.size(), "column")
              + ": give height,hash,unix_ms, or a header row that names height and unix_ms");
    }
    long height = whole("height", cells.get(heightColumn));
    long millis = whole("unix_ms", cells.get(timeColumn));
    if (height > 100_000_000) {
      throw new BadInput(
          "height: "
              + height
              + " is too high: give the columns as height,hash,unix_ms, or name them in a header row");
    }
    if (millis < GENESIS_MILLIS || millis > LATEST_MILLIS) {
      throw new BadInput(
          "unix_ms: "
              + millis
              + " is no time in Bitcoin's life: give milliseconds since 1970, which have 13 digits");
    }
    arrivals.add((int) height, millis);
  }

  /** Returns whether the row names the columns. */
  private boolean readHeader(List<String> cells) {
    List<String> names =
        cells.stream().map(cell -> cell.toLowerCase(Locale.ROOT).replaceAll("[^a-z]", "")).toList();
    OptionalInt height = column(names, "(block)?height");
    OptionalInt time = column(names, "unixms");
    time = time.isPresent() ? time : column(names, "(arrival|unix)?(time|timestamp)(ms)?");
    if (height.isEmpty() || time.isEmpty()) {
      return false;
    }
    heightColumn = height.getAsInt();
    timeColumn = time.getAsInt();
    return true;
  }

  private static OptionalInt column(List<String> names, String pattern) {
    return IntStream.range(0, names.size()).filter(i -> names.get(i).matches(pattern)).findFirst();
  }

  private static long whole(String column, String cell) {
    Matcher number = WHOLE.matcher(cell);
    if (number.matches()) {
      return Long.parseLong(number.group(1).replaceAll("\\D", ""));
    }
    if (cell.matches("\\d[.,]\\d{1,17}[eE]\\+?\\d{1,2}")) {
      BigDecimal value = new BigDecimal(cell.replace(',', '.'));
      if (value.scale() >= 0) {
        return value.longValue();
      }
      throw new BadInput(
          column
              + ": a spreadsheet has rounded "
              + Show.quoted(cell)
              + ": format the column as a number with no decimals, and save it again");
    }
    throw new BadInput(
        column + ": " + Show.quoted(cell) + " is not a whole number: mend or remove the row");
  }

  /** Splits at tabs, semicolons or bars if the line has any outside quotes, and else at commas. */
  private static List<String> cells(String line) {
    String bare = line.replaceAll("\"[^\"]*\"", "");
    char separator =
        (char)
            "\t;|"
                .chars()
                .filter(
                    c ->
                        bare.strip().indexOf(c) >= 0
                            && bare.chars().filter(other -> other == c).count()
                                >= Math.min(
                                    2, bare.chars().filter(other -> other == ',').count() + 1))
                .findFirst()
                .orElse(',');
    List<String> cells = new ArrayList<>();
    StringBuilder cell = new StringBuilder();
    boolean quoted = false;
    for (int i = 0; i <= line.length(); i++) {
      if (i == line.length() || (line.charAt(i) == separator && !quoted)) {
        cells.add(Parse.trim(cell.toString().replace('\u001a', ' ')));
        cell.setLength(0);
      } else if (line.charAt(i) == '"') {
        quoted = !quoted;
      } else {
        cell.append(line.charAt(i));
      }
    }
    return cells;
  }
}
