package dev.confirmd.app.cli;

import static java.util.stream.Collectors.joining;

import dev.confirmd.app.config.Config;
import dev.confirmd.app.config.LogSettings;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.ledger.event.EventType;
import dev.confirmd.ledger.watch.Watch;
import dev.confirmd.node.sync.PeerCheck;
import dev.confirmd.outbound.notice.Notice;
import dev.confirmd.outbound.webhook.Webhook;
import dev.confirmd.store.Postgres;
import dev.confirmd.text.HostPort;
import dev.confirmd.text.Parse;
import dev.confirmd.text.Show;
import dev.confirmd.wallet.descriptor.Address;
import dev.confirmd.wallet.descriptor.Descriptor;
import dev.confirmd.web.btcpay.PluginStore;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** Tries a configuration without touching the data folder. */
@Command(
    name = "check",
    description =
        "Validate the configuration, reach each peer, the database and the price sources, and print each watch's first addresses. Exits with 1 if one cannot be reached.",
    sortOptions = false,
    footer = {"", "Example: confirmd check --config confirmd.yaml"})
final class CheckCommand implements Callable<Integer> {
  private static final int ADDRESSES_SHOWN = 3;

  @Spec CommandSpec spec;
  @Mixin DaemonOptions options;

  @Option(
      names = "--currency",
      paramLabel = "CODE",
      description = "A currency to ask the price sources for. Repeatable. Default: USD.")
  List<String> currencies = new ArrayList<>();

  @Override
  public Integer call() throws InterruptedException {
    Config config = options.read(null);
    Logging.start(LogSettings.DEFAULTS);
    PrintWriter out = spec.commandLine().getOut();
    out.println("The configuration is valid, for " + config.network().id() + ".");
    config
        .policies()
        .written()
        .forEach((name, policy) -> out.println("Policy " + name + ": " + Show.policy(policy)));
    config.watches().forEach(watch -> show(watch, config.network(), out));
    for (Webhook webhook : config.recipients().webhooks()) {
      String events =
          Webhook.USUAL_EVENTS.stream().allMatch(webhook::takes)
              ? "every event"
              : Arrays.stream(EventType.values())
                  .filter(webhook::takes)
                  .map(EventType::id)
                  .collect(joining(", "));
      out.println("Webhook " + webhook.id() + " at " + webhook.host() + ": " + events);
      webhook.warnings().forEach(warning -> out.println("  Warning: " + warning));
    }
    for (Notice notice : config.recipients().notices()) {
      out.println(
          "Notice "
              + notice.id()
              + ", by "
              + notice.destination().describe()
              + ": "
              + Stream.concat(
                      Arrays.stream(EventType.values())
                          .filter(type -> notice.takes(type, false))
                          .map(EventType::id),
                      Stream.of("late").filter(unused -> notice.late()))
                  .collect(joining(", ")));
    }
    if (config.selling().checkout() != null) {
      out.println(
          "Checkout on "
              + config.selling().checkout().listen()
              + ", with links that start "
              + config.checkoutPages());
    }
    for (PluginStore store : config.selling().stores()) {
      out.println(
          "Store " + store.id() + ": watch " + store.watchId() + ", policy " + store.policy());
      store
          .hooks()
          .configured()
          .forEach(
              hook ->
                  out.println(
                      "  Webhook "
                          + hook.id()
                          + " at "
                          + hook.url().getAuthority()
                          + ": "
                          + (hook.events() == null
                              ? "every event"
                              : String.join(", ", hook.events()))));
      config.warningsAbout(store).forEach(warning -> out.println("  Warning: " + warning));
    }
    if (config.storage().database() != null) {
      List<String> hosts = new ArrayList<>();
      boolean inUse =
          Postgres.use(
              config.storage().database(),
              config.network(),
              config.storage().dataDir(),
              database -> {
                boolean used = database.isInUse();
                hosts.addAll(database.describeHosts());
                return used;
              });
      if (!inUse) {
        Postgres.requireNoSqliteIn(config.storage().dataDir());
      }
      out.println(
          "Database "
              + config.storage().database()
              + ": reached, "
              + (inUse ? "with data" : "and empty"));
      hosts.forEach(host -> out.println("  " + host));
    }

    boolean allReached =
        PriceCheck.passes(
            config.selling().prices(),
            currencies.stream()
                .map(text -> Parse.named("--currency", text, Parse::currency))
                .toList(),
            out);
    for (HostPort peer : config.nodes().peers()) {
      allReached &=
          reaches(
              peer, config.network(), config.nodes().proxy(), config.nodes().requestMempool(), out);
    }
    return allReached ? 0 : 1;
  }

  /** Tries a peer, and prints what it finds. */
  static boolean reaches(
      HostPort peer,
      Network network,
      @Nullable HostPort proxy,
      boolean requestMempool,
      PrintWriter out) {
    PeerCheck.Result result = PeerCheck.of(network, peer, proxy, requestMempool);
    out.println(
        "Peer " + peer + ": " + (result.reached() ? "" : "NOT REACHED: ") + result.summary());
    result.warnings().forEach(warning -> out.println("  Warning: " + warning));
    return result.reached();
  }

  private static void show(Watch watch, Network network, PrintWriter out) {
    Descriptor descriptor = watch.descriptor();
    out.println(
        "Watch " + watch.id() + ": " + descriptor.scriptType() + ", policy " + watch.policy());
    IntStream indexes =
        descriptor.isRanged()
            ? IntStream.concat(IntStream.range(0, ADDRESSES_SHOWN), IntStream.of(watch.nextIndex()))
                .distinct()
            : IntStream.of(0);
    indexes.forEach(
        index ->
            out.println(
                "  "
                    + (descriptor.isRanged() ? index + "  " : "")
                    + Address.of(descriptor.scripts(index, index + 1).get(0), network).text()));
    descriptor.warnings().forEach(warning -> out.println("  Warning: " + warning));
  }
}
