package dev.confirmd.app.arrivals;

import dev.confirmd.risk.Arrivals;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Show;
import java.time.DateTimeException;
import java.time.Instant;
import java.util.Optional;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Reads Bitcoin Core's {@code debug.log}, in which an {@code UpdateTip} line marks each new tip. It
 * may also come as {@code journalctl} or {@code docker compose logs} gives it.
 */
final class CoreLog {
  private static final String TIME =
      "(\\d{4}-\\d\\d-\\d\\d)[T ](\\d\\d:\\d\\d:\\d\\d(?:\\.\\d{1,9})?)Z?";
  private static final Pattern STAMPED = Pattern.compile("\ufeff?" + TIME + " ");

  /** Bitcoin Core's own timestamp, after any prefix that journalctl or docker has added. */
  private static final Pattern RELAYED = Pattern.compile(TIME + "(?<=Z) ");

  /** The prefix of a line from journalctl or docker, which may belong to any service. */
  private static final Pattern RELAY =
      Pattern.compile("\\w\\[\\d+]: |^\\S*[-_]\\d+ +\\| |\\dZ [\\[(A-Z]");

  private static final Pattern TIP =
      Pattern.compile("UpdateTip: new best=\\p{XDigit}{64} +height=(\\d{1,9}) .*? date='?" + TIME);

  private CoreLog() {}

  static boolean looksLikeOne(String line) {
    return STAMPED.matcher(line).lookingAt()
        || line.contains("UpdateTip: ")
        || line.contains("Bitcoin Core version");
  }

  /** Whether the line may come from journalctl or docker. A table's title or row can match too. */
  static boolean mayBeRelayed(String line) {
    return RELAY.matcher(line).find();
  }

  /** Reads one line. A truncated line is skipped, which leaves a hole in the arrivals. */
  static void read(String line, Arrivals arrivals) {
    int at = line.indexOf("UpdateTip: ");
    Matcher tip = TIP.matcher(line);
    if (at >= 0 && tip.region(at, line.length()).lookingAt()) {
      Optional<MatchResult> stamp =
          RELAYED
              .matcher(line)
              .region(0, at)
              .results()
              .reduce((earlier, later) -> later)
              .or(
                  () ->
                      STAMPED
                          .matcher(line)
                          .results()
                          .limit(1)
                          .filter(first -> first.start() == 0)
                          .findFirst());
      if (stamp.isPresent()) {
        arrivals.add(Integer.parseInt(tip.group(1)), millis(stamp.get(), 1), millis(tip, 2));
      } else if (at == 0 || line.startsWith("]: ", at - 3) || line.startsWith(" | ", at - 3)) {
        throw new BadInput("the log has no times: run Bitcoin Core without logtimestamps=0");
      }
    }
  }

  private static long millis(MatchResult match, int group) {
    String time = match.group(group) + "T" + match.group(group + 1) + "Z";
    try {
      return Instant.parse(time).toEpochMilli();
    } catch (DateTimeException e) {
      throw new BadInput(Show.quoted(time) + " is not a time: remove the line");
    }
  }
}
