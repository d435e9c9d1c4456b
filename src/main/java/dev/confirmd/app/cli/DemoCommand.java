package dev.confirmd.app.cli;

import dev.confirmd.app.config.LogSettings;
import dev.confirmd.app.demo.Demo;
import dev.confirmd.text.HostPort;
import dev.confirmd.text.Parse;
import dev.confirmd.web.api.HttpSettings;
import java.io.IOException;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** Runs the demo. */
@Command(
    name = "demo",
    description =
        "Show the daemon at work against a built-in regtest node. It needs no node of yours, and leaves nothing behind.",
    sortOptions = false,
    footer = {"", "Example: confirmd demo --seconds 120 --listen 127.0.0.1:8377"})
final class DemoCommand implements Callable<Integer> {
  @Spec CommandSpec spec;

  @Option(
      names = "--seconds",
      paramLabel = "N",
      description = "Stop after this long. Default: go on until Ctrl-C.")
  @Nullable String seconds;

  @Option(
      names = "--listen",
      paramLabel = "HOST:PORT",
      defaultValue = "127.0.0.1:0",
      description =
          "Where the status page, the API and the metrics are. Default: a free port on loopback.")
  String listen;

  @Override
  public Integer call() throws IOException {
    Long limit =
        seconds == null
            ? null
            : Parse.named("--seconds", seconds, text -> Parse.whole(text, 1, 1_000_000));
    HostPort address = Parse.named("--listen", listen, HttpSettings::parseListen);
    Logging.start(new LogSettings(LogSettings.Level.ERROR, LogSettings.Format.TEXT));
    CompletableFuture<Boolean> stop = StopSignal.install();
    try (Demo demo =
        Demo.start(
            address,
            spec.commandLine().getOut(),
            limit == null ? stop : stop.completeOnTimeout(true, limit, TimeUnit.SECONDS))) {
      demo.play();
    }
    return 0;
  }
}
