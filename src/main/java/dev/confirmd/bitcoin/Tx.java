package dev.confirmd.bitcoin;

import java.nio.ByteBuffer;
import java.util.List;
import org.bitcoinj.base.Sha256Hash;
import org.bitcoinj.core.Transaction;

/**
 * What confirmd needs of a transaction: what it spends and what it pays. Its version, lock time and
 * sequence numbers are left out, so no transaction can be set aside for them.
 */
public record Tx(Sha256Hash txid, List<Outpoint> inputs, List<Output> outputs) {
  /** All the money that there will ever be. */
  public static final long MAX_SATS = 21_000_000L * 100_000_000L;

  /** An amount and the script that it is locked to. */
  public record Output(long sats, Script script) {}

  /**
   * Reads one transaction in wire format, with or without witnesses.
   *
   * @throws RuntimeException if the bytes are not a possible transaction
   */
  public static Tx read(ByteBuffer in) {
    Transaction parsed = Transaction.read(in);
    List<Outpoint> inputs =
        parsed.getInputs().stream()
            .map(
                input ->
                    new Outpoint(input.getOutpoint().hash(), (int) input.getOutpoint().index()))
            .toList();
    List<Output> outputs =
        parsed.getOutputs().stream()
            .map(output -> new Output(output.getValue().value, Script.of(output.getScriptBytes())))
            .toList();
    long total = 0;
    for (Output output : outputs) {
      if (output.sats() < 0 || output.sats() > MAX_SATS - total) {
        throw new IllegalArgumentException("a transaction pays an impossible amount");
      }
      total += output.sats();
    }
    if (inputs.isEmpty() || outputs.isEmpty()) {
      throw new IllegalArgumentException("a transaction has no inputs or no outputs");
    }
    return new Tx(parsed.getTxId(), inputs, outputs);
  }

  public boolean isCoinbase() {
    return inputs.size() == 1 && inputs.get(0).equals(Outpoint.NOTHING);
  }
}
