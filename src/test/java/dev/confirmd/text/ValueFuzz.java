package dev.confirmd.text;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.confirmd.bitcoin.Tx;
import java.math.BigInteger;
import java.time.Duration;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** A duration, an amount or a probability is refused in words, or lies in its range. */
public final class ValueFuzz {
  private ValueFuzz() {}

  public static void fuzzerTestOneInput(byte[] input) {
    String text = new String(input, UTF_8);
    ifTaken(
        () -> Parse.duration(text),
        value -> {
          assertThat(value).isBetween(Duration.ZERO, Duration.ofDays(36_500));
          assertThat(Parse.duration(Show.duration(value)).toSeconds()).isEqualTo(value.toSeconds());
        });
    ifTaken(
        () -> Parse.whole(text, 1, Tx.MAX_SATS),
        sats ->
            assertThat(BigInteger.valueOf(sats))
                .isPositive()
                .isEqualTo(new BigInteger(text.replaceAll("[^-0-9]", ""))));
    ifTaken(() -> Parse.probability(text), value -> assertThat(value).isStrictlyBetween(0.0, 1.0));
    ifTaken(
        () -> Parse.attackerShare(text), value -> assertThat(value).isStrictlyBetween(0.0, 0.5));
  }

  private static <T> void ifTaken(Supplier<T> parser, Consumer<T> check) {
    T value;
    try {
      value = parser.get();
    } catch (BadInput refused) {
      return;
    }
    check.accept(value);
  }
}
