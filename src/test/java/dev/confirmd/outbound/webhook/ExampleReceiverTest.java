package dev.confirmd.outbound.webhook;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Splitter;
import dev.confirmd.testing.Ports;
import dev.confirmd.testing.Programs;
import dev.confirmd.testing.Wait;
import dev.confirmd.text.Secret;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs docs/receiver.py. */
class ExampleReceiverTest {
  private static final String SECRET = "whsec_" + "B".repeat(32);

  @Test
  void itShipsWhatIsPaidInTimeAndHoldsTheRest(@TempDir Path folder) throws IOException {
    int port = Ports.reserve();
    Path printed = folder.resolve("printed");
    ProcessBuilder command =
        new ProcessBuilder(
                Programs.find("install Python 3", "python3").toString(),
                Path.of("docs", "receiver.py").toAbsolutePath().toString(),
                "" + port)
            .directory(folder.toFile())
            .redirectErrorStream(true)
            .redirectOutput(printed.toFile());
    command.environment().put("WEBHOOK_SECRET", SECRET);
    Process receiver = command.start();
    Webhook webhook =
        new Webhook(
            "shop",
            URI.create("http://127.0.0.1:" + port + "/"),
            List.of(new Secret(SECRET)),
            Set.of());
    try (Sender sender = new Sender(Duration.ofSeconds(15))) {
      for (String event :
          List.of(
              "1 paid a false",
              "2 paid b true",
              "3 revoked a false",
              "1 paid a false",
              "4 paid a false",
              "5 paid b false")) {
        String body =
            "{\"sequence\": %s, \"type\": \"invoice.%s\", \"data\": {\"id\": \"%s\", \"late\": %s}}"
                .formatted(Splitter.on(' ').splitToList(event).toArray());
        Wait.until("it is taken", () -> sender.send(webhook, "evt", body).join().delivered());
      }
    } finally {
      receiver.destroyForcibly().onExit().join();
    }

    assertThat(Files.readAllLines(printed))
        .containsExactly("SHIP a", "HOLD b: paid late", "HOLD a", "SHIP a");
  }
}
