package dev.confirmd.wallet.formats;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.text.BadInput;
import java.util.function.BiFunction;
import java.util.function.Predicate;

/**
 * A kind of export.
 *
 * @param name its name in messages, such as {@code a BSMS file}
 * @param recognises whether the input looks like this format, even if it is invalid
 * @param reader throws {@link BadInput} for invalid input
 */
record Format<T>(String name, Predicate<T> recognises, BiFunction<T, Network, Readings> reader) {
  /**
   * An unsupported format, which is recognised only so that the error can say what to use instead.
   */
  static <T> Format<T> refused(String name, Predicate<T> recognises, String advice) {
    return new Format<>(
        name,
        recognises,
        (input, network) -> {
          throw new BadInput(advice);
        });
  }
}
