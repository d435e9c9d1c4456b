package dev.confirmd.app.cli;

import dev.confirmd.app.config.Config;
import dev.confirmd.app.config.ConfigReader;
import dev.confirmd.app.config.Environment;
import dev.confirmd.app.config.Flags;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The configuration file, and the flags that override it. */
final class DaemonOptions {
  @Mixin DataOptions data;

  @Option(
      names = "--watch",
      paramLabel = "ADDRESS",
      description =
          "An address, descriptor or xpub to watch, in place of the file's watches. May be repeated.")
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

  Flags flags(@Nullable String skipToHeight) {
    return new Flags(network, peers, watches, data.dataDir, listen, skipToHeight);
  }

  Config read(@Nullable String skipToHeight) {
    return ConfigReader.read(data.configFile(), flags(skipToHeight), Environment.current());
  }
}
