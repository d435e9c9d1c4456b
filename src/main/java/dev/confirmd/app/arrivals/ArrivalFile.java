package dev.confirmd.app.arrivals;

import dev.confirmd.risk.Arrivals;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Encoding;
import dev.confirmd.text.Show;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.PushbackInputStream;
import java.io.Reader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Reads block arrivals from a table or a Bitcoin Core log. It reads a line at a time, since a log
 * can run to gigabytes.
 */
public final class ArrivalFile {
  private static final int MAX_LINE_CHARS = 1 << 20;
  private static final int MAX_HEIGHTS = 3_000_000;

  /**
   * How many lines are examined to detect the format, since a title or a truncated line may come
   * first.
   */
  private static final int OPENING_LINES = 20;

  private ArrivalFile() {}

  /**
   * Reads the file.
   *
   * @throws BadInput naming the line, if anything is malformed or ambiguous
   */
  public static Arrivals read(Path file) {
    try (InputStream in = Files.newInputStream(file)) {
      return read(file.toString(), in);
    } catch (IOException e) {
      throw new BadInput(
          "cannot read " + file + " (" + Show.cause(e) + "): check the path and its permissions");
    }
  }

  static Arrivals read(String file, InputStream bytes) throws IOException {
    PushbackInputStream in = new PushbackInputStream(bytes, Encoding.MARK_BYTES);
    byte[] mark = in.readNBytes(Encoding.MARK_BYTES);
    if (HexFormat.of().formatHex(mark).matches("504b0304|d0cf11e0|1f8b.*")) {
      throw new BadInput(file + " is a spreadsheet or an archive: save it as CSV, or unpack it");
    }
    in.unread(mark);
    // Only digits and ASCII words matter, so any other code page can be read as UTF-8.
    return read(file, new Lines(new InputStreamReader(in, Encoding.of(mark))));
  }

  private static Arrivals read(String file, Lines lines) throws IOException {
    Arrivals arrivals = new Arrivals();
    List<String> opening = new ArrayList<>();
    int number = 0;
    try {
      for (String line; opening.size() < OPENING_LINES && (line = lines.next()) != null; ) {
        opening.add(line);
      }
      Consumer<String> reader =
          isLog(opening) ? line -> CoreLog.read(line, arrivals) : new ArrivalTable(arrivals)::read;
      for (String line;
          (line = number++ < opening.size() ? opening.get(number - 1) : lines.next()) != null; ) {
        reader.accept(line);
        if (arrivals.size() > MAX_HEIGHTS) {
          throw new BadInput("there are over " + MAX_HEIGHTS + " heights: give a shorter stretch");
        }
      }
    } catch (BadInput e) {
      throw new BadInput(
          file + " line " + (number == 0 ? opening.size() + 1 : number) + ": " + e.getMessage());
    }
    if (arrivals.size() == 0) {
      throw new BadInput(
          file
              + " has no arrivals: give rows of height,hash,unix_ms, or a debug.log with UpdateTip lines");
    }
    return arrivals;
  }

  private static boolean isLog(List<String> opening) {
    return opening.stream().anyMatch(CoreLog::looksLikeOne)
        || (opening.stream().anyMatch(CoreLog::mayBeRelayed) && !ArrivalTable.hasRow(opening));
  }

  /** Splits at any kind of line ending, and refuses an overlong line before it fills the memory. */
  private static final class Lines {
    private final Reader in;
    private final char[] buffer = new char[1 << 16];
    private int position;
    private int limit;
    private boolean afterReturn;

    Lines(Reader in) {
      this.in = in;
    }

    @Nullable String next() throws IOException {
      StringBuilder line = new StringBuilder();
      while (position < limit || refill()) {
        char c = buffer[position++];
        boolean secondHalf = afterReturn && c == '\n';
        afterReturn = c == '\r';
        if (c != '\n' && c != '\r') {
          line.append(c);
        } else if (!secondHalf) {
          return line.toString();
        }
        if (line.length() > MAX_LINE_CHARS) {
          throw new BadInput(
              "the line is over "
                  + MAX_LINE_CHARS
                  + " characters long: check that it is the right file");
        }
      }
      return line.isEmpty() ? null : line.toString();
    }

    private boolean refill() throws IOException {
      position = 0;
      limit = in.read(buffer);
      return limit > 0;
    }
  }
}
