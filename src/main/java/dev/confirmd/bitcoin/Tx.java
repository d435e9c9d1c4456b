package dev.confirmd.bitcoin;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.bitcoinj.base.Sha256Hash;

/**
 * What confirmd needs of a transaction: what it spends and what it pays. Its version, lock time and
 * sequence numbers are left out, so no transaction can be ignored because of them.
 */
public record Tx(Sha256Hash txid, List<Outpoint> inputs, List<Output> outputs) {
  /** All the money that there will ever be. */
  public static final long MAX_SATS = 21_000_000L * 100_000_000L;

  /** An amount and the script that it is locked to. */
  public record Output(long sats, Script script) {}

  /**
   * Reads one transaction in wire format, with or without witnesses.
   *
   * @throws IllegalArgumentException if the bytes are not a possible transaction
   */
  public static Tx read(byte[] bytes) {
    return read(bytes, 0, bytes.length);
  }

  static Tx read(byte[] bytes, int from, int end) {
    List<Outpoint> inputs = new ArrayList<>();
    List<Output> outputs = new ArrayList<>();
    ByteBuffer in = ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
    TxScanner scanner = new TxScanner(bytes, from, end);
    scanner.scan(
        new TxScanner.Visitor() {
          @Override
          public void input(int offset) {
            inputs.add(new Outpoint(Sha256Hash.read(in.position(offset)), in.getInt()));
          }

          @Override
          public void output(long sats, int offset, int length) {
            outputs.add(
                new Output(sats, Script.of(Arrays.copyOfRange(bytes, offset, offset + length))));
          }
        });
    byte[] txid = new byte[Sha256Hash.LENGTH];
    scanner.hash(new DoubleSha256(), txid, 0);
    return new Tx(Sha256Hash.wrapReversed(txid), List.copyOf(inputs), List.copyOf(outputs));
  }

  public boolean isCoinbase() {
    return inputs.size() == 1 && inputs.get(0).equals(Outpoint.NOTHING);
  }
}
