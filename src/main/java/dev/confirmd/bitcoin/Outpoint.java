package dev.confirmd.bitcoin;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.util.HexFormat;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.bitcoinj.base.Sha256Hash;

/** One output of one transaction, written {@code txid:vout}. */
public record Outpoint(Sha256Hash txid, int vout) {
  /** What a coinbase transaction spends. */
  public static final Outpoint NOTHING = new Outpoint(Sha256Hash.ZERO_HASH, -1);

  private static final byte[] DIGITS = "0123456789abcdef".getBytes(ISO_8859_1);
  private static final Pattern FORM = Pattern.compile("(\\p{XDigit}{64}):(\\d{1,9})");

  public static Optional<Outpoint> parse(String text) {
    Matcher match = FORM.matcher(text);
    if (!match.matches()) {
      return Optional.empty();
    }
    Sha256Hash txid = Sha256Hash.wrap(HexFormat.of().parseHex(match.group(1)));
    return Optional.of(new Outpoint(txid, Integer.parseInt(match.group(2))));
  }

  @Override
  public String toString() {
    return txidText() + ":" + vout;
  }

  /**
   * The same text as {@code txid.toString()}, but several times faster, which matters for a block
   * with many payments.
   */
  public String txidText() {
    byte[] bytes = txid.getBytes();
    byte[] text = new byte[2 * bytes.length];
    for (int i = 0; i < bytes.length; i++) {
      text[2 * i] = DIGITS[(bytes[i] >> 4) & 15];
      text[2 * i + 1] = DIGITS[bytes[i] & 15];
    }
    return new String(text, ISO_8859_1);
  }
}
