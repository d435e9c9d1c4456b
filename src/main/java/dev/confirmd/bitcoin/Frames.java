package dev.confirmd.bitcoin;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.bitcoinj.base.Sha256Hash;
import org.bitcoinj.base.VarInt;

/** Writes P2P messages and the lists inside them. */
public final class Frames {
  public static final int INVENTORY_TX = 1;
  public static final int INVENTORY_BLOCK = 2;
  public static final int INVENTORY_WITNESS_FLAG = 1 << 30;

  private static final int MAX_INVENTORY = 50_000;

  private Frames() {}

  /** A whole message: magic, command, size, checksum and payload. */
  public static byte[] of(Network network, String command, byte[] payload) {
    return ByteBuffer.allocate(24 + payload.length)
        .putInt(network.magic())
        .put(Arrays.copyOf(command.getBytes(US_ASCII), 12))
        .putInt(Integer.reverseBytes(payload.length))
        .put(Sha256Hash.hashTwice(payload), 0, 4)
        .put(payload)
        .array();
  }

  /** A count, then the items. */
  public static byte[] list(List<byte[]> items) {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    out.writeBytes(VarInt.of(items.size()).serialize());
    items.forEach(out::writeBytes);
    return out.toByteArray();
  }

  /** The payload of an {@code inv}, {@code getdata} or {@code notfound} message. */
  public static byte[] inventory(int type, List<Sha256Hash> hashes) {
    return list(
        hashes.stream()
            .map(
                hash ->
                    ByteBuffer.allocate(36)
                        .putInt(Integer.reverseBytes(type))
                        .put(hash.serialize())
                        .array())
            .toList());
  }

  /**
   * Reads an inventory payload, and returns the hashes of one type, with or without the witness
   * flag.
   */
  public static List<Sha256Hash> readInventory(byte[] payload, int type) {
    ByteBuffer in = ByteBuffer.wrap(payload).order(ByteOrder.LITTLE_ENDIAN);
    List<Sha256Hash> hashes = new ArrayList<>();
    for (int left = readCount(in, MAX_INVENTORY); left > 0; left--) {
      int itemType = in.getInt() & ~INVENTORY_WITNESS_FLAG;
      Sha256Hash hash = Sha256Hash.read(in);
      if (itemType == type) {
        hashes.add(hash);
      }
    }
    return hashes;
  }

  /** Reads the length of a list, and refuses one past the protocol's limit. */
  public static int readCount(ByteBuffer in, int max) {
    long count = VarInt.read(in).longValue();
    if (count < 0 || count > max) {
      throw new IllegalArgumentException("a list of " + Long.toUnsignedString(count) + " items");
    }
    return (int) count;
  }
}
