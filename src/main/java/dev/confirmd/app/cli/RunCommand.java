package dev.confirmd.app.cli;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Throwables;
import dev.confirmd.app.config.Config;
import dev.confirmd.app.config.Environment;
import dev.confirmd.app.config.LogSettings;
import dev.confirmd.app.daemon.Daemon;
import dev.confirmd.app.setup.Setup;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Show;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.Optional;
import java.util.concurrent.Callable;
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
final class RunCommand implements Callable<Integer> {
  @Mixin DaemonOptions options;

  @Option(
      names = "--skip-to-height",
      paramLabel = "HEIGHT",
      description =
          "Give up the blocks below this height that no peer has, and any payments in them.")
  @Nullable String skipToHeight;

  @Option(
      names = "--setup",
      description =
          "If the file of --config does not exist, serve a page that writes it, and then carry on.")
  boolean setup;

  @Override
  public Integer call() throws IOException {
    Path file = options.data.configFile();
    if (setup && file == null) {
      throw new BadInput("--setup writes a configuration: name its file with --config");
    }
    Logging.start(LogSettings.DEFAULTS);
    CompletableFuture<?> stopAsked = StopSignal.install();
    Optional<Daemon> daemon =
        setup && file != null && !Files.exists(file, LinkOption.NOFOLLOW_LINKS)
            ? startAfterSetup(file, stopAsked)
            : start(stopAsked);
    daemon.ifPresent(running -> runUntil(running, stopAsked));
    return 0;
  }

  /**
   * Goes back to the page if the daemon cannot start with what was written, as when a port is
   * taken, since its user may have no terminal.
   */
  private Optional<Daemon> startAfterSetup(Path file, CompletableFuture<?> stopAsked)
      throws IOException {
    String failure = null;
    while (true) {
      try (Setup page =
          Setup.start(file, options.flags(skipToHeight), Environment.current(), failure)) {
        var unused = CompletableFuture.anyOf(page.finished(), stopAsked).join();
      }
      if (stopAsked.isDone()) {
        return Optional.empty();
      }
      try {
        return start(stopAsked);
      } catch (RuntimeException e) {
        failure = e instanceof BadInput ? e.getMessage() : Show.cause(e);
        log().warn("The new configuration is withdrawn: {}", failure);
        Files.delete(file);
      }
    }
  }

  /** Returns nothing if it is told to stop first. */
  private Optional<Daemon> start(CompletableFuture<?> stopAsked) {
    Config config = options.read(skipToHeight);
    Logging.start(config.operator().log());
    CompletableFuture<Daemon> starting =
        CompletableFuture.supplyAsync(
            () -> Daemon.start(config, Daemon.normalTiming()),
            work -> new Thread(work, "start").start());
    var unused =
        CompletableFuture.anyOf(starting.handle((daemon, failure) -> true), stopAsked).join();
    if (!starting.isDone()) {
      // Startup can take minutes, so do not wait. As after a kill, uncommitted work is redone at
      // the next start.
      log().info("Stopping before the start has finished");
      return Optional.empty();
    }
    return Optional.of(started(starting));
  }

  /** Not a constant, since every command's class is loaded at each start, and most do not log. */
  private static Logger log() {
    return LoggerFactory.getLogger(RunCommand.class);
  }

  private static void runUntil(Daemon daemon, CompletableFuture<?> stopAsked) {
    try (daemon) {
      if (CompletableFuture.anyOf(daemon.failure(), stopAsked).join() instanceof Throwable cause) {
        log().error("Stopping, because of a failure. Everything that was committed is kept", cause);
        haltSoon();
        throw new IllegalStateException("stopped after a failure: " + Show.cause(cause));
      }
      log().info("Stopping");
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
