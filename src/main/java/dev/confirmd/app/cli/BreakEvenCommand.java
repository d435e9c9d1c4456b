package dev.confirmd.app.cli;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.confirmd.bitcoin.Tx;
import dev.confirmd.risk.BreakEven;
import dev.confirmd.text.Parse;
import dev.confirmd.text.Show;
import java.io.PrintWriter;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** Prints the stake at which an attack starts to pay. */
@Command(
    name = "break-even",
    description = "Compute the stake at which an attack starts to pay its miner.",
    sortOptions = false,
    footer = {"", "Example: confirmd break-even -z 6 -q 30%%"})
final class BreakEvenCommand implements Runnable {
  private static final List<Integer> TABLE = List.of(1, 2, 3, 4, 5, 6, 8, 10, 15, 20, 30);

  @Spec CommandSpec spec;

  @Option(
      names = {"-z", "--confirmations"},
      paramLabel = "COUNT",
      description = "The confirmations that the attack must undo. Without it, a table.")
  @Nullable String confirmations;

  @Option(
      names = {"-q", "--attacker-share"},
      paramLabel = "SHARE",
      defaultValue = "0.3",
      description = "The attacker's share of the hash rate. Default: 30%%.")
  String share;

  @Mixin BlockRewardOption blockReward;

  @Option(names = "--json", description = "Print JSON.")
  boolean json;

  @Override
  public void run() {
    double q = Parse.named("-q", share, Parse::attackerShare);
    long reward = blockReward.sats();
    PrintWriter out = spec.commandLine().getOut();
    if (confirmations != null) {
      int z =
          Parse.named(
              "-z", confirmations, text -> (int) Parse.whole(text, 0, BreakEven.MAX_CONFIRMATIONS));
      out.println(json ? json(z, q, reward) : sentence(z, q, reward));
    } else if (json) {
      out.println(
          JsonNodeFactory.instance
              .arrayNode()
              .addAll(TABLE.stream().map(z -> json(z, q, reward)).toList()));
    } else {
      out.println(
          "The stake at which an attack pays a miner with %s of the hash rate, at %s bitcoin a block."
              .formatted(Show.percent(q), Show.shortBitcoin(reward)));
      out.println();
      String columns = "%13s %15s %12s";
      out.println(columns.formatted("Confirmations", "Block rewards", "Bitcoin"));
      for (int z : TABLE) {
        long sats = BreakEven.sats(z, q, reward);
        out.println(
            sats == Tx.MAX_SATS
                ? columns.formatted(z, "", "all")
                : columns.formatted(z, rounded(BreakEven.blockRewards(z, q)), rounded(sats / 1e8)));
      }
    }
  }

  private static String sentence(int z, double q, long reward) {
    long sats = BreakEven.sats(z, q, reward);
    return "At %s, an attack by a miner with %s of the hash rate %s."
        .formatted(
            Show.count(z, "confirmation"),
            Show.percent(q),
            sats == Tx.MAX_SATS
                ? "would not pay even for all the bitcoin that can exist"
                : "pays only if it takes back over %s bitcoin, which is %s block rewards"
                    .formatted(rounded(sats / 1e8), rounded(BreakEven.blockRewards(z, q))));
  }

  private static ObjectNode json(int z, double q, long reward) {
    return JsonNodeFactory.instance
        .objectNode()
        .put("confirmations", z)
        .put("attacker_share", q)
        .put("block_reward_sats", reward)
        // JSON has no infinity.
        .put("block_rewards", Math.min(Double.MAX_VALUE, BreakEven.blockRewards(z, q)))
        .put("sats", BreakEven.sats(z, q, reward));
  }

  /** Three significant digits. */
  private static String rounded(double value) {
    return BigDecimal.valueOf(value).round(new MathContext(3)).stripTrailingZeros().toPlainString();
  }
}
