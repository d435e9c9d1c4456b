package dev.confirmd.app.cli;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Throwables;
import dev.confirmd.app.config.Config;
import dev.confirmd.app.daemon.Daemon;
import dev.confirmd.text.Show;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeUnit;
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
  @Mixin DaemonOptions options;

  @Option(
      names = "--skip-to-height",
      paramLabel = "HEIGHT",
      description =
          "Give up the blocks below this height that no peer has, and any payments in them.")
  @Nullable String skipToHeight;

  @Override
  public void run() {
    Config config = options.read(skipToHeight);
    Logging.start(config.operator().log());

    CompletableFuture<?> stopAsked = StopSignal.install();
    Logger log = LoggerFactory.getLogger(RunCommand.class);
    CompletableFuture<Daemon> starting =
        CompletableFuture.supplyAsync(
            () -> Daemon.start(config, Daemon.normalTiming()),
            work -> new Thread(work, "start").start());
    var unused =
        CompletableFuture.anyOf(starting.handle((daemon, failure) -> true), stopAsked).join();
    if (!starting.isDone()) {
      // Startup can take minutes, so do not wait. As after a kill, uncommitted work is redone at
      // the next start.
      log.info("Stopping before the start has finished");
      return;
    }
    try (Daemon daemon = started(starting)) {
      if (CompletableFuture.anyOf(daemon.failure(), stopAsked).join() instanceof Throwable cause) {
        log.error("Stopping, because of a failure. Everything that was committed is kept", cause);
        haltSoon();
        throw new IllegalStateException("stopped after a failure: " + Show.cause(cause));
      }
      log.info("Stopping");
    }
  }

  private static Daemon started(CompletableFuture<Daemon> done) {
    try {
      return done.join();
    } catch (CompletionException e) {
      Throwables.throwIfUnchecked(requireNonNull(e.getCause()));
      throw e;
    }
  }

  /** Halts the JVM after ten seconds, in case a stuck thread blocks the orderly shutdown. */
  private static void haltSoon() {
    CompletableFuture.delayedExecutor(10, TimeUnit.SECONDS)
        .execute(() -> Runtime.getRuntime().halt(1));
  }
}
