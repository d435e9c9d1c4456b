package dev.confirmd.testing;

import static java.util.stream.Collectors.joining;

import dev.confirmd.app.config.Config;
import dev.confirmd.app.config.ConfigReader;
import dev.confirmd.app.config.Flags;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;

/** Configurations for tests, written as users write them. */
public final class Configs {
  public static final String TOKEN = "test-token";

  /** Watches for three of {@link Coins}'s addresses. */
  public static final String WATCHES =
      "watches: [{id: till, address: %s}, {id: kiosk, address: %s}, {id: stall, address: %s}]\n"
          .formatted(Coins.TILL.text(), Coins.KIOSK.text(), Coins.STALL.text());

  private Configs() {}

  /** The lines that every daemon under test needs. */
  public static String base(String network, Object... peers) {
    return "network: %s\npeers: [%s]\nhttp: {listen: '127.0.0.1:0', token: %s}\n"
        .formatted(
            network,
            Arrays.stream(peers).map(peer -> "'" + peer + "'").collect(joining(", ")),
            TOKEN);
  }

  public static Path write(Path folder, String yaml) {
    try {
      return Files.writeString(Files.createDirectories(folder).resolve("confirmd.yaml"), yaml);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  public static Config read(Path folder, String yaml) {
    return ConfigReader.read(write(folder, yaml), Flags.NONE, Map.of());
  }
}
