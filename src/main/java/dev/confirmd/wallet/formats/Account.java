package dev.confirmd.wallet.formats;

import dev.confirmd.wallet.descriptor.Descriptor;
import java.util.OptionalInt;

/**
 * The receive addresses that an export stands for.
 *
 * @param format what the export was recognised as, such as {@code a BSMS file}
 * @param nextIndex the first index that the export says is unused, or 0
 * @param confirmedAt the index of the address that the user gave, if there was one
 */
public record Account(
    String format, Descriptor descriptor, int nextIndex, OptionalInt confirmedAt) {}
