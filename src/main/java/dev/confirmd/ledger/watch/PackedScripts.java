package dev.confirmd.ledger.watch;

import dev.confirmd.bitcoin.Fingerprint;
import dev.confirmd.bitcoin.Script;
import java.util.Arrays;
import java.util.Objects;

/** A list of scripts of equal length, as those of one descriptor are, kept end to end. */
public final class PackedScripts {
  private byte[] bytes;
  private int each;
  private int size;

  public PackedScripts() {
    this(new byte[0], 0);
  }

  /**
   * Takes ownership of the array, without copying it.
   *
   * @param each the length of one script in bytes
   */
  public PackedScripts(byte[] packed, int each) {
    this.bytes = packed;
    this.each = each;
    this.size = each == 0 ? 0 : packed.length / each;
  }

  public int size() {
    return size;
  }

  /** The length of one script in bytes. */
  public int each() {
    return each;
  }

  /** The bytes of the scripts from index {@code from}, inclusive, to {@code to}, exclusive. */
  public byte[] packed(int from, int to) {
    Objects.checkFromToIndex(from, to, size);
    return Arrays.copyOfRange(bytes, from * each, to * each);
  }

  Script get(int index) {
    return Script.of(packed(index, index + 1));
  }

  long fingerprint(int index) {
    return Fingerprint.of(bytes, index * each, each);
  }

  PackedScripts from(int index) {
    return new PackedScripts(packed(index, size), each);
  }

  void add(Script script) {
    byte[] added = script.serialize();
    if (size > 0 && added.length != each) {
      throw new IllegalArgumentException(
          "a script of " + added.length + " bytes among those of " + each);
    }
    each = added.length;
    if (bytes.length == size * each) {
      bytes = Arrays.copyOf(bytes, (size + 1 + size / 4) * each);
    }
    System.arraycopy(added, 0, bytes, size++ * each, each);
  }
}
