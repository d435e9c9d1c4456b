package dev.confirmd.app.cli;

import dev.confirmd.app.config.LogSettings;
import dev.confirmd.app.setup.FirstConfig;
import dev.confirmd.app.setup.Interview;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Parse;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/**
 * Writes a first configuration from a wallet's export. {@link TypedAnswers} finds each flag by its
 * question's name.
 */
@Command(
    name = "init",
    description =
        "Write a shop's configuration, from a wallet's export. On a terminal it asks for what is missing, unless both --wallet and --first-address are given.",
    sortOptions = false,
    footer = {"", "Example: confirmd init --wallet export.json --first-address bc1q..."})
final class InitCommand implements Callable<Integer> {
  @Spec CommandSpec spec;

  @Option(
      names = "--wallet",
      paramLabel = "FILE_OR_TEXT",
      description = "What the wallet exports: a file, a descriptor or an xpub.")
  @Nullable String wallet;

  @Option(
      names = "--first-address",
      paramLabel = "ADDRESS",
      description = "Any of the first 100 receive addresses, as the wallet shows it.")
  @Nullable String firstAddress;

  @Option(
      names = "--next-index",
      paramLabel = "N",
      description =
          "How many addresses the wallet has given out. Default: as the export or the address shows.")
  @Nullable String nextIndex;

  @Option(
      names = "--network",
      paramLabel = "NAME",
      description = "mainnet (the default), testnet3, testnet4, signet or regtest.")
  @Nullable String network;

  @Option(
      names = "--peer",
      paramLabel = "HOST:PORT",
      description = "The node's P2P address. Default: 127.0.0.1.")
  @Nullable String peer;

  @Option(
      names = "--proxy",
      paramLabel = "URL",
      description = "The SOCKS5 proxy for a .onion peer.")
  @Nullable String proxy;

  @Option(
      names = "--policy",
      paramLabel = "NAME",
      description = "quick, standard (the default) or careful.")
  @Nullable String policy;

  @Option(
      names = "--webhook",
      paramLabel = "URL",
      description = "Where to call the shop when an order is paid.")
  @Nullable String webhook;

  @Option(
      names = "--shop-name",
      paramLabel = "NAME",
      description = "Turns on the checkout, whose pages show this name.")
  @Nullable String shopName;

  @Option(
      names = "--public-url",
      paramLabel = "URL",
      description = "Turns on the checkout, which customers reach here.")
  @Nullable String publicUrl;

  @Option(
      names = "--store",
      paramLabel = "SHOP_URL",
      description =
          "Sets up a store for the BTCPay plugin of the shop at this address, and the checkout.")
  @Nullable String shopUrl;

  @Option(
      names = "--store-webhook",
      paramLabel = "URL",
      description =
          "Gives the store a webhook, for a plugin that registers none, and prints its secret.")
  @Nullable String shopWebhook;

  @Option(
      names = "--currency",
      paramLabel = "CODE",
      description =
          "The shop's currency, such as EUR. confirmd then asks three exchanges for its price.")
  @Nullable String currency;

  @Option(
      names = "--ntfy",
      paramLabel = "URL",
      description = "The ntfy topic that is told of bad news.")
  @Nullable String ntfy;

  @Option(
      names = "--output",
      paramLabel = "FILE",
      description = "Default: confirmd.yaml. It is never overwritten.")
  String output = "confirmd.yaml";

  @Override
  public Integer call() {
    Path file = Parse.named("--output", output, Parse::path);
    FirstConfig.requireFree(file);
    Logging.start(LogSettings.DEFAULTS);
    PrintWriter out = spec.commandLine().getOut();
    Questions questions =
        wallet != null && firstAddress != null ? null : Questions.onTerminal(out).orElse(null);
    if (questions == null && wallet == null) {
      throw new BadInput(
          "--wallet is missing: give the wallet's export, or run init on a terminal");
    }
    FirstConfig config =
        new Interview(new TypedAnswers(spec, questions), FirstConfig.Host.usual()).whole();
    config.writeTo(file);
    out.println("Wrote " + file + ", with a new API token and webhook secret.");
    out.println("Start with: confirmd run --config " + file);
    if (config.selling().store() != null) {
      out.println("Paste these into the plugin's settings:");
      config
          .pluginSettings()
          .forEach((label, value) -> out.println("  %-18s %s".formatted(label, value)));
      out.println("Set your wallet's gap limit to 1000: every abandoned order uses up an address.");
      if (config.selling().currency() == null || config.notice() == null) {
        out.println("See that prices and notices are turned on in " + file + ".");
      }
    }
    return 0;
  }
}
