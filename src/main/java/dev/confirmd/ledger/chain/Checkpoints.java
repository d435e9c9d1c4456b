package dev.confirmd.ledger.chain;

import dev.confirmd.bitcoin.Header;
import dev.confirmd.bitcoin.Network;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.Instant;
import java.util.Collection;
import java.util.Comparator;
import java.util.Optional;
import java.util.function.Predicate;
import org.bitcoinj.base.BitcoinNetwork;
import org.bitcoinj.core.CheckpointManager;
import org.bitcoinj.core.NetworkParameters;
import org.bitcoinj.core.StoredBlock;
import org.jspecify.annotations.Nullable;

/** Chooses the block that a first start follows headers from, among bitcoinj's checkpoints. */
public final class Checkpoints {
  /**
   * Header times are not strictly in order, so a checkpoint must be this much older than the start
   * of the scan.
   */
  private static final Duration MARGIN = Duration.ofDays(7);

  private Checkpoints() {}

  /** The newest checkpoint below the first block to scan, or else the genesis block. */
  public static ChainBlock rootFor(Network network, ScanStart scan, Instant now) {
    Optional<BitcoinNetwork> listed =
        switch (network) {
          case MAINNET -> Optional.of(BitcoinNetwork.MAINNET);
          case TESTNET3 -> Optional.of(BitcoinNetwork.TESTNET);
          case SIGNET -> Optional.of(BitcoinNetwork.SIGNET);
          case TESTNET4, REGTEST -> Optional.empty();
        };
    if (listed.isEmpty()) {
      return ChainBlock.root(network.genesis(), 0, now);
    }
    Integer height = scan.height();
    StoredBlock newest =
        new Listed(listed.get())
            .newest(
                checkpoint ->
                    height == null
                        ? checkpoint.getHeader().time().isBefore(scan.time().minus(MARGIN))
                        : checkpoint.getHeight() < height);
    return newest == null
        ? ChainBlock.root(network.genesis(), 0, now)
        : ChainBlock.root(
            Header.read(ByteBuffer.wrap(newest.getHeader().serialize())), newest.getHeight(), now);
  }

  /**
   * Exposes bitcoinj's checkpoints, since {@code CheckpointManager} can search them only by time.
   */
  private static final class Listed {
    private final Collection<StoredBlock> blocks;

    Listed(BitcoinNetwork network) {
      try {
        blocks =
            new CheckpointManager(NetworkParameters.of(network)) {
              Collection<StoredBlock> all() {
                return checkpoints.values();
              }
            }.all();
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }

    @Nullable StoredBlock newest(Predicate<StoredBlock> serves) {
      return blocks.stream()
          .filter(serves)
          .max(Comparator.comparingInt(StoredBlock::getHeight))
          .orElse(null);
    }
  }
}
