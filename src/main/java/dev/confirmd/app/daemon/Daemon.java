package dev.confirmd.app.daemon;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Suppliers;
import com.google.common.base.Throwables;
import dev.confirmd.app.config.Config;
import dev.confirmd.app.leader.DatabaseClock;
import dev.confirmd.app.leader.Election;
import dev.confirmd.app.leader.Leadership;
import dev.confirmd.app.leader.Role;
import dev.confirmd.engine.commands.Commands;
import dev.confirmd.engine.step.Status;
import dev.confirmd.engine.step.Timing;
import dev.confirmd.ledger.event.Recipient;
import dev.confirmd.node.p2p.PeerTiming;
import dev.confirmd.outbound.price.Prices;
import dev.confirmd.outbound.price.Ticker;
import dev.confirmd.risk.ClockRule;
import dev.confirmd.store.DataFolder;
import dev.confirmd.store.Postgres;
import dev.confirmd.store.PostgresSettings;
import dev.confirmd.store.Store;
import dev.confirmd.store.StoreReader;
import dev.confirmd.text.HostPort;
import dev.confirmd.text.Show;
import dev.confirmd.text.Version;
import dev.confirmd.web.api.ApiServer;
import dev.confirmd.web.api.HttpSettings;
import dev.confirmd.web.btcpay.Greenfield;
import dev.confirmd.web.checkout.CheckoutRoutes;
import dev.confirmd.web.checkout.CheckoutSettings;
import dev.confirmd.web.http.PublicServer;
import dev.confirmd.web.http.RefusalLog;
import dev.confirmd.web.metrics.Metrics;
import dev.confirmd.web.metrics.StoreGauges;
import java.time.Clock;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A running confirmd. If one of its threads dies, or a commit to SQLite fails, {@link #failure}
 * completes. The owner must then close the daemon, so that it does not keep running partly broken.
 */
public final class Daemon implements AutoCloseable {
  private static final Logger log = LoggerFactory.getLogger(Daemon.class);

  /** The services that run whether or not this instance is the leader. */
  private record Servers(Metrics metrics, ApiServer api, Prices prices) {}

  private volatile Config config;
  private final Resources resources = new Resources();
  private final Role role;
  private HostPort address;

  private Daemon(Config config) {
    this.config = config;
    this.role = new Role(config);
    this.address = config.operator().http().listen();
  }

  /**
   * Starts a daemon. It does not wait for a node, or for an unreachable shared database.
   *
   * @throws BadInput if the data or the address to listen on cannot be used
   */
  public static Daemon start(Config config, Timing timing) {
    Daemon daemon = new Daemon(config);
    try {
      daemon.open(timing);
      return daemon;
    } catch (RuntimeException e) {
      daemon.close();
      throw e;
    }
  }

  /** The system clocks, and the default peer timeouts. */
  public static Timing normalTiming() {
    return new Timing(Clock.tickMillis(ZoneOffset.UTC), new SteadyClock(), PeerTiming.NORMAL);
  }

  private void open(Timing timing) {
    // Opened lazily, since an instance with a shared database and a configured token need not lock
    // it.
    Supplier<DataFolder> folder =
        Suppliers.memoize(() -> resources.add(DataFolder.open(config.storage().dataDir())));
    PostgresSettings shared = config.storage().database();
    if (shared == null) {
      runAlone(folder, timing);
    } else {
      runAmongOthers(shared, folder, timing);
    }
    log.info(
        "Listening on http://{}{}",
        address,
        config.operator().http().token() == null
            ? ", with the token for its status page and API in " + ApiToken.fileIn(folder.get())
            : "");
  }

  private void runAlone(Supplier<DataFolder> folder, Timing timing) {
    Store store = resources.add(Store.open(folder.get(), config.network()));
    Supplier<StoreReader> readers =
        () -> resources.add(StoreReader.of(folder.get(), config.network()));
    Servers servers = listen(readers.get(), readers, folder, timing);
    logStart(config.storage().dataDir().toAbsolutePath().normalize());
    Leadership leadership = resources.add(leaderships(timing, servers).load(store, () -> true));
    var unused = leadership.failure().thenAccept(resources.failure::complete);

    role.lead(leadership);
    leadership.start();
  }

  private void runAmongOthers(PostgresSettings settings, Supplier<DataFolder> folder, Timing own) {
    Postgres database =
        resources.add(Postgres.forDaemon(settings, config.network(), config.storage().dataDir()));
    StoreReader reader = resources.add(database.reader());
    DatabaseClock clock = new DatabaseClock(own.chain());
    Timing timing = clock.timing(own);
    Servers servers = listen(reader, () -> resources.add(database.reader()), folder, timing);
    Election election =
        new Election(
            config,
            database,
            reader,
            role,
            clock,
            leaderships(timing, servers),
            servers.api()::eventsCommitted);
    logStart(settings);
    resources.add(election::resign);
    resources.start("election", election, election::stop);
    if (CompletableFuture.anyOf(resources.failure, election.firstRound()).join()
        instanceof Throwable cause) {
      Throwables.throwIfUnchecked(cause);
      throw new IllegalStateException(cause);
    }
  }

  /**
   * Starts the public listener. It has its own database connections, so that visitors delay nothing
   * else.
   */
  private void openCheckout(
      Supplier<StoreReader> reader,
      Metrics metrics,
      Prices prices,
      RefusalLog refusals,
      Timing timing) {
    CheckoutSettings settings = config.selling().checkout();
    if (settings != null) {
      PublicServer server =
          resources.add(
              new PublicServer(
                  settings.listen(),
                  new CheckoutRoutes(
                      settings.shop(),
                      new CheckoutRoutes.Sources(
                          role::status,
                          reader.get(),
                          role::requireReadable,
                          config.rules(),
                          timing.chain(),
                          timing.real())),
                  config.selling().stores().isEmpty()
                      ? null
                      : new Greenfield(
                          config.selling().stores(),
                          new Greenfield.Sources(
                              role::status,
                              reader.get(),
                              role::requireReadable,
                              role::commands,
                              prices::of,
                              () -> requireNonNull(checkoutPages()),
                              timing.real()),
                          refusals)));
      HostPort listening = server.start(metrics.requests().ofListener("checkout"));
      config = config.withCheckout(settings.listeningOn(listening));
      log.info(
          "The checkout is on {}, with links that start {}", listening, config.checkoutPages());
    }
  }

  private Servers listen(
      StoreReader reader,
      Supplier<StoreReader> moreReaders,
      Supplier<DataFolder> folder,
      Timing timing) {
    Metrics metrics =
        new Metrics(
            role::status,
            new StoreGauges.Sources(
                reader,
                config.storage().dataDir(),
                config.storage().database() != null,
                role::hasDatabase),
            config.rules(),
            config.recipients().all().stream().map(Recipient::id).toList(),
            config.operator().maxPaymentMetrics(),
            timing.chain(),
            timing.real());
    Prices prices =
        resources.add(
            new Prices(config.selling().prices(), timing.chain(), timing.real(), new Ticker()));
    prices.onRequest(metrics.requests()::priceAsked);
    RefusalLog refusals = new RefusalLog(timing.real());
    openCheckout(moreReaders, metrics, prices, refusals, timing);
    HttpSettings http = config.operator().http();
    ApiServer api =
        new ApiServer(
            http,
            Objects.requireNonNullElseGet(http.token(), () -> ApiToken.in(folder.get())),
            new ApiServer.Sources(
                role::status,
                role::isAlive,
                reader,
                role::requireReadable,
                role::commands,
                config.rules(),
                metrics,
                timing.chain(),
                timing.real(),
                config.checkoutPages(),
                config.selling().prices(),
                new ApiServer.Stores(this::storeWarnings, refusals)));
    address = api.start();
    resources.add(api);

    return new Servers(metrics, api, prices);
  }

  /** Returns the warnings about plugin stores, each paired with the id of the store's watch. */
  private List<Map.Entry<String, String>> storeWarnings(Store.Tables tables) {
    return config.selling().stores().stream()
        .flatMap(
            store ->
                Stream.concat(
                        store.hooks().warningAbout(tables.plugins().hooks()).stream(),
                        config.warningsAbout(store).stream())
                    .map(text -> Map.entry(store.watchId(), text)))
        .toList();
  }

  private Leadership.Factory leaderships(Timing timing, Servers servers) {
    return (store, entitled) ->
        new LeaderThreads(
            config, store, timing, servers.metrics(), servers.api(), servers.prices(), entitled);
  }

  private void logStart(Object data) {
    log.info(
        "confirmd {} on {}, with its data in {}", Version.CURRENT, config.network().id(), data);
    config
        .policies()
        .written()
        .forEach((name, policy) -> log.info("Policy {}: {}", name, Show.policy(policy)));
    config
        .recipients()
        .webhooks()
        .forEach(
            webhook ->
                webhook
                    .warnings()
                    .forEach(warning -> log.warn("Webhook {}: {}", webhook.id(), warning)));
    config.selling().stores().forEach(store -> config.warningsAbout(store).forEach(log::warn));
    if (config.rules().clock() == ClockRule.FIRST_CONFIRMATION) {
      log.warn(
          "risk.clock is first-confirmation, which leaves one block interval out of t and so releases payments whose true risk is above the threshold. previous-block does not");
    }
  }

  /** Where the HTTP API listens. */
  public HostPort address() {
    return address;
  }

  /** The URL prefix of checkout pages, or null without a checkout. */
  public @Nullable String checkoutPages() {
    return config.checkoutPages();
  }

  /** Returns the commands, or throws a {@link Refusal} if this instance is not the leader. */
  public Commands commands() {
    return role.commands();
  }

  public Status status() {
    return role.status();
  }

  /** Completes, with the cause, if the daemon can no longer do its job. */
  public CompletableFuture<Throwable> failure() {
    return resources.failure.copy();
  }

  @Override
  public void close() {
    resources.close();
  }
}
