package dev.confirmd.outbound.webhook;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.confirmd.outbound.http.Reply;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RetryScheduleTest {
  private static final Instant T0 = Instant.EPOCH;

  private final RetrySchedule schedule = new RetrySchedule(new Random(1));

  @Test
  void itBacksOffToTenMinutesAndGivesUpAfterThreeDays() {
    List<Double> waits = new ArrayList<>();
    Instant now = T0;
    for (Instant next;
        (next = schedule.next(waits.size() + 1, T0, Duration.ZERO, now)) != null;
        now = next) {
      waits.add(Duration.between(now, next).toMillis() / 1000.0);
    }

    for (int i = 0; i < waits.size(); i++) {
      assertThat(waits.get(i))
          .isCloseTo(List.of(1, 5, 30, 120, 600).get(Math.min(i, 4)), withinPercentage(20));
    }
    assertThat(new HashSet<>(waits)).hasSizeGreaterThan(100);
    assertThat(Duration.between(T0, now))
        .isBetween(Duration.ofDays(3), Duration.ofDays(3).plusMinutes(12));
  }

  @Test
  void ourOwnDowntimeDoesNotEndIt() {
    assertThat(schedule.next(2, T0, Duration.ZERO, T0.plus(Duration.ofDays(9)))).isNotNull();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "90 | 90",
        "Thu, 1 Jan 1970 00:05:00 GMT | 300",
        "999999999999 | 3600",
        "soon | 1",
        "-5 | 1"
      })
  void retryAfterIsHeededForUpToAnHour(String header, int seconds) {
    Reply reply = Reply.of(429, header, T0);

    assertThat(schedule.next(1, T0, reply.retryAfter(), T0).toEpochMilli() / 1000.0)
        .isCloseTo(seconds, within(0.2));
  }
}
