package dev.confirmd.app.cli;

import dev.confirmd.bitcoin.Tx;
import dev.confirmd.risk.BreakEven;
import dev.confirmd.text.Parse;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The option that says what a block earns its miner. */
final class BlockRewardOption {
  @Option(
      names = "--block-reward",
      paramLabel = "SATS",
      description = "What a block earns its miner. Default: " + BreakEven.BLOCK_REWARD_SATS + ".")
  @Nullable String reward;

  boolean isGiven() {
    return reward != null;
  }

  long sats() {
    return reward == null
        ? BreakEven.BLOCK_REWARD_SATS
        : Parse.named("--block-reward", reward, text -> Parse.whole(text, 1, Tx.MAX_SATS));
  }
}
