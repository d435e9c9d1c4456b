package dev.confirmd.web.export;

import dev.confirmd.text.BadInput;
import dev.confirmd.text.Parse;
import dev.confirmd.text.Show;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import org.jspecify.annotations.Nullable;

/** A run of days in UTC, with both ends included. */
public record Days(LocalDate from, LocalDate to) {
  /**
   * Parses a range, either end of which may be null.
   *
   * @param prefix is put before "from" and "to" in error messages, such as {@code --}
   */
  public static Days parse(String prefix, @Nullable String from, @Nullable String to) {
    Days days =
        new Days(
            from == null ? LocalDate.MIN : Parse.named(prefix + "from", from, Days::day),
            to == null ? LocalDate.MAX : Parse.named(prefix + "to", to, Days::day));
    if (days.from.isAfter(days.to)) {
      throw new BadInput(prefix + "from is after " + prefix + "to: swap them");
    }
    return days;
  }

  private static LocalDate day(String text) {
    try {
      return LocalDate.parse(Parse.trim(text));
    } catch (DateTimeException e) {
      throw new BadInput(Show.quoted(text) + " is not a date: write it like 2026-12-31");
    }
  }

  boolean contain(Instant time) {
    LocalDate day = LocalDate.ofInstant(time, ZoneOffset.UTC);
    return !day.isBefore(from) && !day.isAfter(to);
  }
}
