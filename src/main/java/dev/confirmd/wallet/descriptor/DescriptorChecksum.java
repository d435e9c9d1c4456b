package dev.confirmd.wallet.descriptor;

import dev.confirmd.text.BadInput;
import dev.confirmd.text.Show;
import java.util.List;

/** The eight characters after a descriptor's {@code #}, as BIP 380 defines them. */
final class DescriptorChecksum {
  private static final String ALPHABET =
      "0123456789()[],'/*abcdefgh@:$%{}"
          + "IJKLMNOPQRSTUVWXYZ&+-.;<=>?!^_|~"
          + "ijklmnopqrstuvwxyzABCDEFGH`#\"\\ ";
  private static final String DIGITS = "qpzry9x8gf2tvdw0s3jn54khce6mua7l";
  private static final long[] GENERATOR = {
    0xf5dee51989L, 0xa9fdca3312L, 0x1bab10e32dL, 0x3706b1677aL, 0x644d626ffdL
  };
  private static final int LENGTH = 8;

  private DescriptorChecksum() {}

  /** Verifies and removes the checksum, if the descriptor has one. */
  static String strip(String text) {
    int mark = text.indexOf('#');
    String body = mark < 0 ? text : text.substring(0, mark);
    // Trezor Suite has marked hardened steps in one way, and given the checksum of the other.
    List<String> checksums =
        List.of(of(body), of(body.replace('\'', 'h')), of(body.replaceAll("(/\\d+)h", "$1'")));
    if (mark >= 0 && !checksums.contains(text.substring(mark + 1))) {
      throw new BadInput(
          "the descriptor does not match its checksum, so part of it is mistyped: copy it from the wallet again");
    }
    return body;
  }

  static String of(String body) {
    long sum = 1;
    for (int start = 0; start < body.length(); start += 3) {
      int groups = 0;
      for (int i = start; i < Math.min(start + 3, body.length()); i++) {
        int position = ALPHABET.indexOf(body.charAt(i));
        if (position < 0) {
          throw new BadInput(
              "a descriptor cannot hold the character "
                  + Show.quoted(body.substring(i, i + 1))
                  + ": copy it from the wallet again");
        }
        sum = feed(sum, position % 32);
        groups = groups * 3 + position / 32;
      }
      sum = feed(sum, groups);
    }
    for (int i = 0; i < LENGTH; i++) {
      sum = feed(sum, i == LENGTH - 1 ? 1 : 0);
    }
    StringBuilder checksum = new StringBuilder();
    for (int i = LENGTH - 1; i >= 0; i--) {
      checksum.append(DIGITS.charAt((int) (sum >> (5 * i)) & 31));
    }
    return checksum.toString();
  }

  private static long feed(long sum, int symbol) {
    long next = ((sum & 0x7ffffffffL) << 5) ^ symbol;
    for (int bit = 0; bit < GENERATOR.length; bit++) {
      next ^= ((sum >> (35 + bit)) & 1) * GENERATOR[bit];
    }
    return next;
  }
}
