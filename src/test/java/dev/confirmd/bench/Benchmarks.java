package dev.confirmd.bench;

import com.google.common.base.Splitter;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Runs the benchmarks that the {@code bench} property names, or all of them. */
public final class Benchmarks {
  private interface Benchmark {
    void run(Lab lab) throws Exception;
  }

  private Benchmarks() {}

  public static void main(String[] args) throws Exception {
    Map<String, Benchmark> all = new LinkedHashMap<>();
    all.put("kernels", Kernels::run);
    all.put("catch-up", CatchUpRate::run);
    all.put("latency", Latency::run);
    all.put("surge", Surge::run);
    all.put("history", HistoryCost::run);
    all.put("deterrence", DeterrenceCost::run);
    all.put("checkout", Visitors::run);
    all.put("steps", StepCost::run);
    all.put("database", DistantDatabase::run);
    all.put("disk", DiskCost::run);
    all.put("dust", DustFlood::run);
    all.put("volume", Volume::run);
    all.put("start", StartTime::run);
    all.put("deposits", DepositStart::run);
    all.put("endurance", Endurance::run);
    all.put("reads", Reads::run);

    String asked = System.getProperty("bench", "true");
    List<String> names =
        asked.equals("true") ? List.copyOf(all.keySet()) : Splitter.on(',').splitToList(asked);
    if (!all.keySet().containsAll(names)) {
      System.err.println("-Dbench=" + asked + " names no benchmark: choose from " + all.keySet());
      System.exit(2);
    }
    Lab lab = new Lab(Path.of("target", "bench", "work").toAbsolutePath());
    lab.report(
        "Java %s, %s cores, %s",
        Runtime.version(),
        Runtime.getRuntime().availableProcessors(),
        System.getProperty("os.name"));
    for (String name : names) {
      all.get(name).run(lab);
    }
    System.out.println(lab.results());
  }
}
