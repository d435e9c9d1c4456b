package dev.confirmd.app.cli;

import dev.confirmd.text.Show;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandleProxies;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.slf4j.LoggerFactory;

/**
 * Turns SIGTERM, SIGINT and SIGHUP into a request to stop, so that a command can close its parts in
 * order and exit with 0. With a shutdown hook, the exit code would report the signal instead.
 */
final class StopSignal {
  private StopSignal() {}

  /** The future completes at the first signal. */
  static CompletableFuture<Boolean> install() {
    CompletableFuture<Boolean> asked = new CompletableFuture<>();
    // Uses reflection: JEP 260 keeps sun.misc.Signal available, but javac's warning about direct
    // use cannot be suppressed.
    try {
      Class<?> signal = Class.forName("sun.misc.Signal");
      Class<?> handler = Class.forName("sun.misc.SignalHandler");
      Runnable complete = () -> asked.complete(true);
      MethodHandle run =
          MethodHandles.publicLookup()
              .findVirtual(Runnable.class, "run", MethodType.methodType(void.class))
              .bindTo(complete);
      Object onSignal =
          MethodHandleProxies.asInterfaceInstance(
              handler, MethodHandles.dropArguments(run, 0, signal));
      boolean windows = System.getProperty("os.name").startsWith("Windows");
      for (String name : windows ? List.of("TERM", "INT") : List.of("TERM", "INT", "HUP")) {
        signal
            .getMethod("handle", signal, handler)
            .invoke(null, signal.getConstructor(String.class).newInstance(name), onSignal);
      }
    } catch (ReflectiveOperationException e) {
      LoggerFactory.getLogger(StopSignal.class)
          .warn("A signal will end this process abruptly: {}", Show.cause(e));
    }
    return asked;
  }
}
