package dev.confirmd.bitcoin;

import java.util.HexFormat;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.bitcoinj.base.Sha256Hash;

/** One output of one transaction, written {@code txid:vout}. */
public record Outpoint(Sha256Hash txid, int vout) {
  /** What a coinbase transaction spends. */
  public static final Outpoint NOTHING = new Outpoint(Sha256Hash.ZERO_HASH, -1);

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
    return txid + ":" + vout;
  }
}
