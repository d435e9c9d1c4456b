package dev.confirmd.arrivals;

import dev.confirmd.risk.Arrivals;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Show;
import java.time.DateTimeException;
import java.time.Instant;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Reads Bitcoin Core's {@code debug.log}, in which an {@code UpdateTip} line marks each new tip.
 */
final class CoreLog {
  private static final String TIME =
      "(\\d{4}-\\d\\d-\\d\\d)[T ](\\d\\d:\\d\\d:\\d\\d(?:\\.\\d{1,9})?)Z?";
  private static final Pattern STAMPED = Pattern.compile("\ufeff?" + TIME + " ");
  private static final Pattern TIP =
      Pattern.compile("UpdateTip: new best=\\p{XDigit}{64} +height=(\\d{1,9}) .*? date='?" + TIME);

  private CoreLog() {}

  static boolean looksLikeOne(String line) {
    return STAMPED.matcher(line).lookingAt()
        || line.contains("UpdateTip: ")
        || line.contains("Bitcoin Core version");
  }

  /** A line that a crash or a trim has torn is passed over, and leaves a hole. */
  static void read(String line, Arrivals arrivals) {
    int at = line.indexOf("UpdateTip: ");
    Matcher tip = TIP.matcher(line);
    Matcher stamp = STAMPED.matcher(line);
    if (at >= 0 && tip.region(at, line.length()).lookingAt()) {
      if (stamp.lookingAt()) {
        arrivals.add(Integer.parseInt(tip.group(1)), millis(stamp, 1), millis(tip, 2));
      } else if (at == 0) {
        throw new BadInput("the log has no times: run Bitcoin Core without logtimestamps=0");
      }
    }
  }

  private static long millis(Matcher match, int group) {
    String time = match.group(group) + "T" + match.group(group + 1) + "Z";
    try {
      return Instant.parse(time).toEpochMilli();
    } catch (DateTimeException e) {
      throw new BadInput(Show.quoted(time) + " is not a time: remove the line");
    }
  }
}
