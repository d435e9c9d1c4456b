package dev.confirmd.cli;

import dev.confirmd.config.Config;
import dev.confirmd.config.ConfigReader;
import dev.confirmd.config.Flags;
import dev.confirmd.daemon.Daemon;
import dev.confirmd.daemon.Timing;
import dev.confirmd.text.Show;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Runs the daemon until it is told to stop, or fails. */
@Command(
    name = "run",
    description = "Watch addresses beside a Bitcoin node, and say when their payments are safe.",
    sortOptions = false,
    footer = {
      "",
      "Examples:",
      "  confirmd run --watch ADDRESS",
      "  confirmd run --config config/mainnet.yaml"
    })
final class RunCommand implements Runnable {
  @Mixin DataOptions data;

  @Option(
      names = "--watch",
      paramLabel = "ADDRESS",
      description = "An address to watch, in place of the file's watches. May be repeated.")
  List<String> watches = new ArrayList<>();

  @Option(
      names = "--network",
      paramLabel = "NAME",
      description = "mainnet (the default), testnet3, testnet4, signet or regtest.")
  @Nullable String network;

  @Option(
      names = "--peer",
      paramLabel = "HOST:PORT",
      description = "A node's P2P address. May be repeated. Default: 127.0.0.1.")
  List<String> peers = new ArrayList<>();

  @Option(
      names = "--listen",
      paramLabel = "HOST:PORT",
      description = "Where the HTTP API listens. Default: 127.0.0.1:8377.")
  @Nullable String listen;

  @Option(
      names = "--skip-to-height",
      paramLabel = "HEIGHT",
      description =
          "Give up the blocks below this height that no peer has, and any payments in them.")
  @Nullable String skipToHeight;

  @Override
  public void run() {
    Config config =
        ConfigReader.read(
            data.configFile(),
            new Flags(network, peers, watches, data.dataDir, listen, skipToHeight),
            System.getenv());
    Logging.start(config.log());
    CompletableFuture<?> stopAsked = StopSignal.install();
    Logger log = LoggerFactory.getLogger(RunCommand.class);
    try (Daemon daemon = Daemon.start(config, Timing.normal())) {
      if (CompletableFuture.anyOf(daemon.failure(), stopAsked).join() instanceof Throwable cause) {
        log.error("Stopping, because of a failure. Everything that was committed is kept", cause);
        throw new IllegalStateException("stopped after a failure: " + Show.cause(cause));
      }
      log.info("Stopping");
    }
  }
}
