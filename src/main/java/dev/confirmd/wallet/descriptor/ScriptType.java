package dev.confirmd.wallet.descriptor;

import dev.confirmd.bitcoin.Hash160;
import dev.confirmd.bitcoin.Script;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Locale;
import org.bitcoinj.base.Sha256Hash;

/** The standard output scripts. Each is a fixed pattern around one hash or key. */
public enum ScriptType {
  P2PKH("76a914", 20, "88ac", 546),
  P2SH("a914", 20, "87", 540),
  P2WPKH("0014", 20, "", 294),
  P2WSH("0020", 32, "", 330),
  P2TR("5120", 32, "", 330);

  private final String before;
  private final int payloadBytes;
  private final String after;
  private final long dustSats;

  ScriptType(String before, int payloadBytes, String after, long dustSats) {
    this.before = before;
    this.payloadBytes = payloadBytes;
    this.after = after;
    this.dustSats = dustSats;
  }

  /** Returns the type of a script, which must be one of these types. */
  static ScriptType of(Script script) {
    String hex = script.toString();
    return Arrays.stream(values())
        .filter(type -> hex.startsWith(type.before))
        .findFirst()
        .orElseThrow();
  }

  public String id() {
    return name().toLowerCase(Locale.ROOT);
  }

  /** The smallest output that Bitcoin Core relays by default. */
  public long dustSats() {
    return dustSats;
  }

  /**
   * The output script that pays to the hash of a public key or script. A taproot key is not hashed.
   */
  Script payingTo(byte[] keyOrScript) {
    return around(
        switch (this) {
          case P2PKH, P2SH, P2WPKH -> Hash160.of(keyOrScript);
          case P2WSH -> Sha256Hash.hash(keyOrScript);
          case P2TR -> keyOrScript;
        });
  }

  Script around(byte[] payload) {
    return Script.fromHex(before + HexFormat.of().formatHex(payload) + after);
  }

  byte[] payloadOf(Script script) {
    return Arrays.copyOfRange(
        script.serialize(), before.length() / 2, before.length() / 2 + payloadBytes);
  }
}
