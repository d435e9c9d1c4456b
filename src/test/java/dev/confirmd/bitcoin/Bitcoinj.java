package dev.confirmd.bitcoin;

import java.nio.ByteBuffer;
import java.util.List;
import java.util.stream.Stream;
import org.bitcoinj.base.VarInt;
import org.bitcoinj.core.Transaction;

/** bitcoinj's reading of the same bytes. */
final class Bitcoinj {
  private Bitcoinj() {}

  static Tx asTx(Transaction parsed) {
    return new Tx(
        parsed.getTxId(),
        parsed.getInputs().stream()
            .map(
                input ->
                    new Outpoint(input.getOutpoint().hash(), (int) input.getOutpoint().index()))
            .toList(),
        parsed.getOutputs().stream()
            .map(
                output ->
                    new Tx.Output(output.getValue().value, Script.of(output.getScriptBytes())))
            .toList());
  }

  static List<Transaction> parse(byte[] block) {
    ByteBuffer in = ByteBuffer.wrap(block).position(Header.BYTES);
    return Stream.generate(() -> Transaction.read(in)).limit(VarInt.read(in).intValue()).toList();
  }
}
