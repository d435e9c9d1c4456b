package dev.confirmd.bitcoin;

import java.util.Arrays;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/** An output script. It is only ever compared, never run. */
public final class Script {
  private final byte[] bytes;
  private final int hash;

  private Script(byte[] bytes) {
    this.bytes = bytes;
    this.hash = Arrays.hashCode(bytes);
  }

  public static Script of(byte[] bytes) {
    return new Script(bytes.clone());
  }

  public static Script fromHex(String hex) {
    return new Script(HexFormat.of().parseHex(hex));
  }

  public int length() {
    return bytes.length;
  }

  public byte[] serialize() {
    return bytes.clone();
  }

  /** See {@link Fingerprint}. */
  public long fingerprint() {
    return Fingerprint.of(bytes, 0, bytes.length);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Script that && Arrays.equals(bytes, that.bytes);
  }

  @Override
  public int hashCode() {
    return hash;
  }

  /** The script in hexadecimal. */
  @Override
  public String toString() {
    return HexFormat.of().formatHex(bytes);
  }
}
