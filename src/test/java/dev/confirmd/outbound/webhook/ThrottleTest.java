package dev.confirmd.outbound.webhook;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.confirmd.outbound.http.Reply;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A shop with events without end, which answers every request in the same way. */
class ThrottleTest {
  private final Throttle throttle = new Throttle();
  private int subjects;

  private static Reply reply(int status, String retryAfter) {
    return status == 0
        ? Reply.unreached("cannot connect")
        : Reply.of(status, retryAfter, Instant.EPOCH);
  }

  /** Returns how many requests go in this second. */
  private int send(int second, Reply reply) {
    Instant now = Instant.ofEpochSecond(second);
    List<String> sent =
        Stream.generate(() -> "p" + subjects++)
            .takeWhile(subject -> throttle.admit(subject, now))
            .toList();
    sent.forEach(subject -> throttle.ended(subject, reply, now));
    return sent.size();
  }

  @ParameterizedTest(name = "{0}")
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      too many requests    | 429 |       | 100  | 1 6 36 66 96
      with a time to wait  | 429 | 3600  | 7300 | 3600 7200
      of over an hour      | 429 | 86400 | 3700 | 3600
      gone                 | 410 |       | 100  | 1 6 36 66 96
      cannot connect       | 0   |       | 100  | 1 6 36 66 96
      """)
  void itIsProbedWithOneRequestAt(
      String name, int status, String retryAfter, int seconds, String probes) {
    Reply reply = reply(status, retryAfter);
    assertThat(send(0, reply)).isEqualTo(16);

    assertThat(
            IntStream.range(1, seconds)
                .boxed()
                .flatMap(second -> Collections.nCopies(send(second, reply), "" + second).stream())
                .collect(joining(" ")))
        .isEqualTo(probes);
  }

  @ParameterizedTest
  @ValueSource(ints = {204, 500})
  void anyOtherAnswerEndsThePauseAndStartsNone(int status) {
    send(0, reply(429, null));

    assertThat(IntStream.of(1, 1, 1).map(second -> send(second, reply(status, "60"))))
        .containsExactly(1, 16, 16);
  }

  @Test
  void aRequestFromBeforeThePauseDoesNotEndIt() {
    assertThat(throttle.admit("slow", Instant.EPOCH)).isTrue();
    send(0, reply(429, "60"));
    throttle.ended("slow", reply(204, null), Instant.ofEpochSecond(1));

    assertThat(send(59, reply(204, null))).isZero();
  }
}
