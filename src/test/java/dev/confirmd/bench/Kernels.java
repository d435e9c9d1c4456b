package dev.confirmd.bench;

import dev.confirmd.bitcoin.Block;
import dev.confirmd.bitcoin.Header;
import dev.confirmd.ledger.payment.PaymentRules;
import dev.confirmd.risk.Model;
import dev.confirmd.testing.Core;
import dev.confirmd.testing.Paper;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import org.bitcoinj.base.VarInt;
import org.bitcoinj.core.Transaction;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.infra.Blackhole;
import org.openjdk.jmh.profile.GCProfiler;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;
import org.openjdk.jmh.runner.options.VerboseMode;

/** The inner loops under JMH, each beside the library code that it stands in for. */
public class Kernels {
  /** Every z from 1 to 10, at four attacker shares, and paces from a fifth to thrice the usual. */
  @State(Scope.Thread)
  public static class Races {
    private static final int COUNT = 1024;

    private final int[] z = new int[COUNT];
    private final double[] q = new double[COUNT];
    private final double[] seconds = new double[COUNT];
    private int at;

    @Setup
    public void draw() {
      Random random = new Random(1);
      for (int i = 0; i < COUNT; i++) {
        z[i] = 1 + random.nextInt(10);
        q[i] = PaymentRules.DEFAULTS.attackerShares().get(random.nextInt(4));
        seconds[i] = z[i] * 600 * random.nextDouble(0.2, 3);
      }
    }

    int next() {
      at = (at + 1) % COUNT;
      return at;
    }
  }

  /** One of the full blocks. */
  @State(Scope.Thread)
  public static class FullBlock {
    @Param("")
    public String file;

    private byte[] bytes;

    @Setup
    public void load() throws IOException {
      bytes = Files.readAllBytes(Path.of(file));
    }
  }

  @Benchmark
  public double risk(Races races) {
    int i = races.next();
    return Model.RACE.risk(races.z[i], races.q[i], races.seconds[i]);
  }

  @Benchmark
  public double riskByCommonsNumbers(Races races) {
    int i = races.next();
    return Paper.risk(races.z[i], races.q[i], races.seconds[i]);
  }

  @Benchmark
  public Block block(FullBlock block) {
    return Block.read(block.bytes);
  }

  /** It finds the ids alone, and leaves out the merkle root. */
  @Benchmark
  public void blockByBitcoinj(FullBlock block, Blackhole sink) {
    ByteBuffer in = ByteBuffer.wrap(block.bytes).position(Header.BYTES);
    for (int left = VarInt.read(in).intValue(); left > 0; left--) {
      sink.consume(Transaction.read(in).getTxId());
    }
  }

  static void run(Lab lab) throws IOException, RunnerException {
    Path file = lab.fresh().resolve("block");
    try (Core core = lab.node()) {
      Files.write(file, FullBlocks.bytes(core, core.tip()));
    }
    OptionsBuilder options = new OptionsBuilder();
    options
        .include(Kernels.class.getName())
        .param("file", file.toString())
        .mode(Mode.AverageTime)
        .timeUnit(TimeUnit.NANOSECONDS)
        .forks(1)
        .jvmArgs("-XX:+UseSerialGC")
        .warmupIterations(3)
        .warmupTime(TimeValue.seconds(1))
        .measurementIterations(5)
        .measurementTime(TimeValue.seconds(1))
        .addProfiler(GCProfiler.class)
        .shouldFailOnError(true)
        .verbosity(VerboseMode.SILENT);
    for (RunResult result : new Runner(options.build()).run()) {
      lab.report(
          "Kernel %s: %,.0f +/- %,.0f ns, allocating %,.0f bytes",
          result.getPrimaryResult().getLabel(),
          result.getPrimaryResult().getScore(),
          result.getPrimaryResult().getScoreError(),
          result.getSecondaryResults().get("gc.alloc.rate.norm").getScore());
    }
  }
}
