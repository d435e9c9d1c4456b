package dev.confirmd.bitcoin.regtest;

import dev.confirmd.bitcoin.Frames;
import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.bitcoin.Tx;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.List;
import org.bitcoinj.base.Sha256Hash;
import org.bitcoinj.base.VarInt;

/** An unsigned transaction in wire format. Only a node that checks no scripts would take it. */
public final class RawTx {
  private final byte[] bytes;
  private final Tx tx;

  private RawTx(byte[] bytes) {
    this.bytes = bytes;
    this.tx = Tx.read(bytes);
  }

  public static RawTx of(List<Outpoint> inputs, List<Tx.Output> outputs) {
    return of(inputs, outputs, 0);
  }

  /** The lock time also serves to tell apart transactions that are otherwise the same. */
  public static RawTx of(List<Outpoint> inputs, List<Tx.Output> outputs, int lockTime) {
    byte[] spent =
        Frames.list(
            inputs.stream()
                .map(
                    input ->
                        buffer(41)
                            .put(input.txid().serialize())
                            .putInt(input.vout())
                            .put((byte) 0)
                            .putInt(-3)
                            .array())
                .toList());
    byte[] paid = Frames.list(outputs.stream().map(RawTx::serialize).toList());
    return new RawTx(
        buffer(8 + spent.length + paid.length)
            .putInt(2)
            .put(spent)
            .put(paid)
            .putInt(lockTime)
            .array());
  }

  private static byte[] serialize(Tx.Output output) {
    byte[] script = output.script().serialize();
    byte[] length = VarInt.of(script.length).serialize();
    return buffer(8 + length.length + script.length)
        .putLong(output.sats())
        .put(length)
        .put(script)
        .array();
  }

  private static ByteBuffer buffer(int size) {
    return ByteBuffer.allocate(size).order(ByteOrder.LITTLE_ENDIAN);
  }

  public Tx tx() {
    return tx;
  }

  public Sha256Hash txid() {
    return tx.txid();
  }

  public Outpoint output(int vout) {
    return new Outpoint(tx.txid(), vout);
  }

  public byte[] serialize() {
    return bytes.clone();
  }
}
