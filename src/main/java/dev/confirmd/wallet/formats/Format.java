package dev.confirmd.wallet.formats;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.text.BadInput;
import java.util.function.BiFunction;
import java.util.function.Predicate;

/**
 * A kind of export.
 *
 * @param name as messages say it, such as {@code a BSMS file}
 * @param recognises whether the input was meant as one, sound or not
 * @param reader throws {@link BadInput} for one that is not sound
 */
record Format<T>(String name, Predicate<T> recognises, BiFunction<T, Network, Readings> reader) {
  /** One that is known only so that the refusal can say what to give in its place. */
  static <T> Format<T> refused(String name, Predicate<T> recognises, String advice) {
    return new Format<>(
        name,
        recognises,
        (input, network) -> {
          throw new BadInput(advice);
        });
  }
}
