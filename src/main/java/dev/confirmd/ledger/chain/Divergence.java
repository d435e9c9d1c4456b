package dev.confirmd.ledger.chain;

import dev.confirmd.bitcoin.Fingerprint;
import dev.confirmd.bitcoin.FingerprintTable;
import java.util.List;
import org.bitcoinj.base.Sha256Hash;

/**
 * A node that follows a branch with less work than the applied chain. It has probably rejected a
 * block of that chain.
 *
 * @param tip the node's tip
 * @param forkHeight the height of the last block that both chains have
 * @param blocks the fingerprints of the transactions in each block of the branch that has been read
 * @param fullyRead whether every block of the branch has been read
 */
public record Divergence(
    String peer, ChainBlock tip, int forkHeight, List<FingerprintTable> blocks, boolean fullyRead) {
  /** Whether the branch has been seen to hold this transaction. */
  public boolean holds(Sha256Hash txid) {
    long fingerprint = Fingerprint.of(txid);
    return blocks.stream().anyMatch(block -> block.contains(fingerprint));
  }
}
