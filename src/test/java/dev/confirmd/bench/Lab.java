package dev.confirmd.bench;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.collect.ImmutableMap;
import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import com.google.common.math.Quantiles;
import com.google.errorprone.annotations.FormatMethod;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.Script;
import dev.confirmd.testing.Configs;
import dev.confirmd.testing.Core;
import dev.confirmd.testing.Ports;
import dev.confirmd.testing.Programs;
import dev.confirmd.testing.Wallet;
import dev.confirmd.wallet.descriptor.Descriptor;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;

/**
 * What the benchmarks share: a chain of full blocks and data folders with their scripts derived.
 * Those take minutes to make, so they are kept, and each measurement gets a copy.
 */
final class Lab {
  static final int FULL_BLOCKS = 1_000;
  static final int BLOCKS_PER_PAYMENT = 10;
  static final int FEW = 1_000;
  static final int MANY = 1_000_000;
  static final Descriptor WALLET = Descriptor.parse(Wallet.DESCRIPTOR, Network.REGTEST);

  private static final int GAP = 100;

  private final Path kept;
  private final Path scratch;
  private final StringBuilder results = new StringBuilder("\n");

  Lab(Path folder) throws IOException {
    kept = Files.createDirectories(folder.resolve("kept"));
    scratch = folder.resolve("scratch");
    delete(scratch);
    Files.createDirectories(scratch);
  }

  @FormatMethod
  void report(String format, Object... values) {
    String line = String.format(Locale.ROOT, format, values);
    System.out.println(line);
    results.append(line).append('\n');
  }

  String results() throws IOException {
    delete(scratch);
    return results.toString();
  }

  /** A Bitcoin Core in sync, whose chain ends in the full blocks. One in ten pays the wallet. */
  Core node(String... options) throws IOException {
    Path folder = copy(keep("node", Lab::fill), "node");
    Core core =
        new Core(
            folder,
            "regtest",
            Stream.concat(
                    Stream.of("-keypool=" + GAP, "-checkblockindex=0", "-checkmempool=0"),
                    Stream.of(options))
                .toArray(String[]::new));
    new FullBlocks(core).mine(List.of());
    return core;
  }

  private static void fill(Path folder) throws IOException {
    try (Core core = new Core(folder, "regtest", "-dbcache=1000", "-checkblockindex=0")) {
      FullBlocks.prepare(core);
      FullBlocks blocks = new FullBlocks(core);
      List<Script> payees = WALLET.scripts(0, FULL_BLOCKS / BLOCKS_PER_PAYMENT);
      for (int i = 0; i < FULL_BLOCKS; i++) {
        blocks.mine(
            i % BLOCKS_PER_PAYMENT == 0 ? List.of(payees.get(i / BLOCKS_PER_PAYMENT)) : List.of());
      }
      core.stop();
    }
  }

  /** Gives the node a wallet that watches the same thousand addresses. */
  static void addWallet(Core core) {
    core.call("createwallet", "watcher", true);
    JsonNode imported =
        core.call(
            "importdescriptors",
            List.of(Map.of("desc", WALLET.text(), "range", FEW - 1, "timestamp", "now")));
    assertThat(imported.at("/0/success").asBoolean()).as("%s", imported).isTrue();
  }

  /** The folder of a daemon that watches this many scripts, and has yet to read a block. */
  Path daemon(int scripts) throws IOException {
    Path derived =
        keep(
            "daemon-" + scripts,
            folder -> {
              String yaml =
                  settings("127.0.0.1:" + Ports.reserve(), scripts)
                      + "start_height: "
                      + FullBlocks.FIRST_HEIGHT;
              try (Launched daemon = new Launched(folder, yaml)) {
                daemon.awaitLine("Listening on");
              }
            });
    return copy(derived, "daemon");
  }

  /**
   * The launchers of an earlier commit, which {@code -Dbaseline} names, and of this build, by what
   * to call each.
   */
  Map<String, String> builds() throws IOException {
    String commit = System.getProperty("baseline");
    Path baseline =
        keep(
            "baseline-" + commit,
            folder -> {
              Programs.run("", "git", "archive", "--output", folder.resolve("source.tar"), commit);
              Programs.run("", "tar", "-xf", folder.resolve("source.tar"), "-C", folder);
              Programs.run("", folder.resolve("confirmd"), "--version");
            });
    return ImmutableMap.of(
        commit, baseline.resolve("confirmd").toString(), "now", Launched.LAUNCHER);
  }

  /** An empty folder. */
  Path fresh() throws IOException {
    return Files.createTempDirectory(scratch, "fresh");
  }

  /** Payments go to addresses below {@code next_index}, so the number of scripts stays the same. */
  static String settings(Object peer, int scripts) {
    return Configs.base("regtest", peer)
        + Wallet.watch("gap_limit: " + GAP + ", next_index: " + (scripts - GAP));
  }

  static double median(List<Double> values) {
    return Quantiles.median().compute(values);
  }

  static double percentile(int rank, List<Double> values) {
    return Quantiles.percentiles().index(rank).compute(values);
  }

  static double millisSince(long nanos) {
    return (System.nanoTime() - nanos) / 1e6;
  }

  private interface Maker {
    void make(Path folder) throws IOException;
  }

  private Path keep(String name, Maker maker) throws IOException {
    if (!Files.exists(kept.resolve(name))) {
      System.out.println("Preparing " + name + ", once");
      Path folder = fresh();
      maker.make(folder);
      Files.move(folder, kept.resolve(name));
    }
    return kept.resolve(name);
  }

  private Path copy(Path original, String name) throws IOException {
    Path copy = scratch.resolve(name);
    delete(copy);
    Programs.run("", "cp", "-R", original, copy);
    Programs.run("", "sync"); // Or the copy would be written out during the measurement.
    return copy;
  }

  private static void delete(Path folder) throws IOException {
    if (Files.exists(folder)) {
      MoreFiles.deleteRecursively(folder, RecursiveDeleteOption.ALLOW_INSECURE);
    }
  }
}
