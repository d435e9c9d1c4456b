package dev.confirmd.app.cli;

import static java.util.Objects.requireNonNull;

import dev.confirmd.app.config.ConfigReader;
import dev.confirmd.app.config.FirstConfig;
import dev.confirmd.app.config.LogSettings;
import dev.confirmd.app.config.SuggestedPolicy;
import dev.confirmd.app.config.TextFile;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.engine.commands.WatchReader;
import dev.confirmd.ledger.watch.Watch;
import dev.confirmd.outbound.http.OutboundUrl;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.HostPort;
import dev.confirmd.text.Parse;
import dev.confirmd.text.PrivateKeys;
import dev.confirmd.wallet.descriptor.Address;
import dev.confirmd.wallet.descriptor.Descriptor;
import dev.confirmd.wallet.descriptor.Doubt;
import dev.confirmd.wallet.formats.Account;
import dev.confirmd.wallet.formats.WalletExport;
import dev.confirmd.web.btcpay.PluginStore;
import dev.confirmd.web.checkout.Branding;
import dev.confirmd.web.checkout.CheckoutSettings;
import java.io.File;
import java.io.PrintWriter;
import java.net.URI;
import java.nio.file.Path;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** Writes a first configuration from a wallet's export. */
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
      names = "--output",
      paramLabel = "FILE",
      description = "Default: confirmd.yaml. It is never overwritten.")
  String output = "confirmd.yaml";

  private @Nullable Questions questions;

  /** The receive address that the user gave, and the account that it selected. */
  private record Choice(@Nullable Address address, Account account) {}

  @Override
  public Integer call() throws InterruptedException {
    Path file = Parse.named("--output", output, Parse::path);
    FirstConfig.requireFree(file);
    Logging.start(LogSettings.DEFAULTS);
    questions =
        wallet != null && firstAddress != null ? null : Questions.onTerminal(out()).orElse(null);
    if (questions == null && wallet == null) {
      throw new BadInput(
          "--wallet is missing: give the wallet's export, or run init on a terminal");
    }
    Network chain =
        value(
            "--network",
            network,
            "Network",
            "mainnet",
            text -> Parse.choice(text, Network.values()));
    String export =
        value(
            "--wallet",
            wallet,
            "The wallet's export (a file, or one line of text)",
            "",
            text -> export(text, chain));
    Choice choice = choose(export, chain);
    Descriptor descriptor = choice.account().descriptor();
    int given = WatchReader.of(choice.account()).nextIndex();
    int next =
        !descriptor.isRanged()
            ? 0
            : value(
                "--next-index",
                nextIndex,
                "How many addresses has the wallet given out? If unsure, guess high",
                Integer.toString(given),
                text -> (int) Parse.whole(text, 0, Watch.MAX_NEXT_INDEX));
    HostPort socks = proxy == null ? null : Parse.named("--proxy", proxy, ConfigReader::proxy);
    HostPort node = node(chain, socks);
    SuggestedPolicy chosen = policy();
    Optional<URI> url =
        value(
            "--webhook",
            webhook,
            "The URL at which to call your shop, or nothing for now",
            "",
            InitCommand::urlIfAny);
    PluginStore store = store();
    if (store != null && !descriptor.isRanged()) {
      throw new BadInput(
          "--store: a store needs a new address for each order: give a whole wallet's export");
    }

    CheckoutSettings checkout = checkout(store != null);
    new FirstConfig(
            chain,
            node,
            socks,
            chosen,
            descriptor,
            choice.address(),
            next,
            url.orElse(null),
            checkout,
            store)
        .writeTo(file);
    out().println("Wrote " + file + ", with a new API token and webhook secret.");
    out().println("Start with: confirmd run --config " + file);
    if (store != null) {
      out().println("Paste these into the plugin's settings:");
      out().println("  BTCPay Server URL  " + requireNonNull(checkout).publicUrl());
      out().println("  BTCPay API Key     " + store.key().reveal());
      out().println("  Store ID           " + store.id());
      store
          .hooks()
          .configured()
          .forEach(hook -> out().println("  Webhook secret     " + hook.secret().reveal()));
      out()
          .println(
              "Turn on prices and notices in "
                  + file
                  + ", and set your wallet's gap limit to 1000: every abandoned order uses up an address.");
    }
    return 0;
  }

  private @Nullable PluginStore store() {
    Optional<URI> shop =
        value(
            "--store",
            shopUrl,
            "The address of your shop, if it has a BTCPay plugin, or else nothing",
            "",
            InitCommand::urlIfAny);
    if (shop.isEmpty() && shopWebhook == null) {
      return null;
    }
    Optional<URI> hook =
        value(
            "--store-webhook",
            shopWebhook,
            "The plugin's webhook URL, or nothing if it registers its own, as WooCommerce's does",
            "",
            InitCommand::urlIfAny);
    return shop.or(() -> hook.map(url -> url.resolve("/")))
        .map(url -> FirstConfig.storeFor(url, hook.orElse(null)))
        .orElse(null);
  }

  private static Optional<URI> urlIfAny(String text) {
    return text.isEmpty() ? Optional.empty() : Optional.of(OutboundUrl.parse(text));
  }

  /**
   * Takes a value from its flag if given, or else asks on the terminal, or else uses the default.
   */
  private <T> T value(
      String flag,
      @Nullable String given,
      String question,
      String usual,
      Function<String, T> parser) {
    return given == null && questions != null
        ? questions.ask(question, usual, parser)
        : Parse.named(flag, Objects.requireNonNullElse(given, usual), parser);
  }

  /**
   * Returns the text of the export, given as a file name or directly. No error quotes the input,
   * which may be a secret.
   */
  private static String export(String typed, Network network) {
    // Remove the quotes and escapes that a terminal adds when a file is dragged into it.
    String name = typed.replaceFirst("^(['\"])(.*)\\1$", "$2").replace("\\ ", " ");
    File file =
        new File(
            name.startsWith("~/") ? System.getProperty("user.home") + name.substring(1) : name);
    if (!file.exists() && !WalletExport.looksLikeOne(name)) {
      PrivateKeys.refuse(name);
      throw new BadInput(
          "this is neither a file that exists nor a wallet's public keys: check the path");
    }
    String text = file.exists() ? TextFile.open(file.toPath(), "the export").text() : name;
    WalletExport.check(text, network);
    return text;
  }

  private Choice choose(String export, Network chain) {
    Choice choice =
        value(
            "--first-address",
            firstAddress,
            "A receive address, as the wallet itself shows it",
            "",
            text -> {
              Address address = text.isEmpty() ? null : Address.parse(text, chain);
              Account account = WalletExport.read(export, chain, address);
              account.descriptor().doubts().stream()
                  .filter(Doubt::isGrave)
                  .findFirst()
                  .ifPresent(
                      doubt -> {
                        throw new BadInput(
                            "the export alone leaves a doubt. "
                                + doubt.cause()
                                + ": give a receive address from the wallet");
                      });
              return new Choice(address, account);
            });
    Account account = choice.account();
    out()
        .println(
            "Wallet: "
                + account.format()
                + ", with "
                + account.descriptor().scriptType()
                + " addresses");
    account.descriptor().doubts().forEach(doubt -> out().println("  " + doubt.cause() + "."));
    if (choice.address() == null) {
      out()
          .println(
              "  Check that the wallet's first receive address is "
                  + Address.of(account.descriptor().scripts(0, 1).get(0), chain).text());
    }
    return choice;
  }

  private HostPort node(Network chain, @Nullable HostPort socks) throws InterruptedException {
    while (true) {
      HostPort node =
          value(
              "--peer",
              peer,
              "The node's P2P address",
              "127.0.0.1:" + chain.port(),
              text -> {
                HostPort parsed = ConfigReader.peer(text, chain);
                if (parsed.isOnion() && socks == null) {
                  throw new BadInput(
                      "a .onion peer is reached through Tor: run init with --proxy socks5://127.0.0.1:9050");
                }
                return parsed;
              });
      if (CheckCommand.reaches(node, chain, socks, false, out())
          || peer != null
          || questions == null
          || questions.confirm("Keep it all the same?")) {
        return node;
      }
    }
  }

  private @Nullable CheckoutSettings checkout(boolean needed) {
    String name =
        value(
            "--shop-name",
            shopName,
            "Your shop's name, to give each invoice a checkout page, or nothing for now",
            "",
            Branding::parseName);
    if (name.isEmpty() && publicUrl == null && !needed) {
      return null;
    }
    URI url =
        value(
            "--public-url",
            publicUrl,
            "The URL at which customers will reach those pages",
            "http://" + CheckoutSettings.DEFAULT_LISTEN,
            CheckoutSettings::parsePublicUrl);
    return new CheckoutSettings(CheckoutSettings.DEFAULT_LISTEN, url, Branding.named(name));
  }

  private SuggestedPolicy policy() {
    if (policy == null && questions != null) {
      for (SuggestedPolicy each : SuggestedPolicy.values()) {
        out()
            .println("  %-8s  %s".formatted(each.name().toLowerCase(Locale.ROOT), each.describe()));
      }
    }
    SuggestedPolicy chosen =
        value(
            "--policy",
            policy,
            "Policy",
            "standard",
            text -> Parse.choice(text, SuggestedPolicy.values()));
    out().println("Policy: " + chosen.describe());
    return chosen;
  }

  private PrintWriter out() {
    return spec.commandLine().getOut();
  }
}
