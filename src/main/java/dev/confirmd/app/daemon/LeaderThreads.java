package dev.confirmd.app.daemon;

import static java.util.stream.Collectors.joining;

import com.google.common.util.concurrent.ThreadFactoryBuilder;
import dev.confirmd.app.config.Config;
import dev.confirmd.app.leader.Leadership;
import dev.confirmd.engine.commands.CommandQueue;
import dev.confirmd.engine.commands.Commands;
import dev.confirmd.engine.commands.Recipients;
import dev.confirmd.engine.step.Engine;
import dev.confirmd.engine.step.EventLog;
import dev.confirmd.engine.step.ProblemLog;
import dev.confirmd.engine.step.StateLoop;
import dev.confirmd.engine.step.Status;
import dev.confirmd.engine.step.StepListener;
import dev.confirmd.engine.step.StepResult;
import dev.confirmd.engine.step.Timing;
import dev.confirmd.node.p2p.PeerDialler;
import dev.confirmd.node.p2p.PeerEventQueue;
import dev.confirmd.outbound.notice.Notifier;
import dev.confirmd.outbound.price.Prices;
import dev.confirmd.outbound.webhook.Dispatcher;
import dev.confirmd.outbound.webhook.Endpoint;
import dev.confirmd.store.Housekeeping;
import dev.confirmd.store.Store;
import dev.confirmd.store.outbox.Deliveries;
import dev.confirmd.text.HostPort;
import dev.confirmd.web.api.ApiServer;
import dev.confirmd.web.btcpay.HookEndpoint;
import dev.confirmd.web.metrics.Metrics;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.BooleanSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The threads that run only while this instance leads, such as the state thread, the peer
 * connections and the senders.
 */
final class LeaderThreads implements Leadership {
  private static final Logger log = LoggerFactory.getLogger(LeaderThreads.class);

  private final Config config;
  private final Timing timing;
  private final ApiServer api;
  private final BooleanSupplier entitled;
  private final Resources resources = new Resources();
  private final PeerEventQueue peerEvents = new PeerEventQueue();
  private final CommandQueue queue = new CommandQueue(peerEvents::wake);
  private final Engine engine;
  private final StateLoop loop;
  private final Dispatcher dispatcher;
  private final List<Notifier> notifiers;
  private final Store store;
  private final Metrics metrics;
  private final Commands commands;
  private Instant inSyncUntil = Instant.EPOCH;

  LeaderThreads(
      Config config,
      Store store,
      Timing timing,
      Metrics metrics,
      ApiServer api,
      Prices prices,
      BooleanSupplier entitled) {
    this.config = config;
    this.store = store;
    this.metrics = metrics;
    this.timing = timing;
    this.api = api;
    this.entitled = entitled;
    ExecutorService deriver =
        Executors.newSingleThreadExecutor(
            new ThreadFactoryBuilder().setNameFormat("deriver").setDaemon(true).build());
    resources.add(deriver::shutdownNow);
    engine = new Engine(config.engine(), store, timing, deriver);
    List<StepListener> listeners =
        List.of(this::wakeSenders, metrics, new ProblemLog(timing.real()), new EventLog());
    loop = new StateLoop(engine, store, peerEvents, queue, listeners, timing.peers().silence());
    BooleanSupplier inSync = () -> isEntitled() && status().isInSync(timing.real());
    dispatcher =
        new Dispatcher(
            config.recipients().webhooks(),
            store.tables().deliveries(),
            inSync,
            timing.real(),
            metrics::attempted);
    notifiers =
        config.recipients().notices().stream()
            .map(
                notice ->
                    new Notifier(notice, store.tables(), inSync, timing.real(), metrics::attempted))
            .toList();
    commands =
        new Commands(
            queue,
            store,
            new Recipients(
                dispatcher, notifiers, config.selling()::pluginHooks, this::registerPluginHooks),
            prices);
  }

  @Override
  public void start() {
    metrics.tookTheLead();
    engine.shop().watches().logWatches();
    registerPluginHooks();
    warnOfStrayDeliveries();
    log.info(
        "Connecting to {}, to go on from height {}",
        config.nodes().peers().stream().map(HostPort::toString).collect(joining(", ")),
        status().tip().height());
    PeerDialler dialler =
        resources.add(
            new PeerDialler(
                config.network(),
                config.nodes().proxy(),
                timing.peers(),
                peerEvents,
                timing.chain()));
    resources.add(peerEvents::close);
    resources.add(queue::close);
    resources.start("webhooks", dispatcher, dispatcher::stop);
    notifiers.forEach(
        notifier -> resources.start("notice " + notifier.notice().id(), notifier, notifier::stop));
    resources.start("state", loop, loop::stop);
    Housekeeper housekeeper =
        new Housekeeper(
            new Housekeeping(store, config.storage().retention()), this::status, timing);
    resources.start("housekeeping", housekeeper, housekeeper::stop);
    resources.start("watchdog", loop.watchdog(), loop.watchdog()::stop);
    dialler.start(config.nodes().peers(), resources::vitalThread);
  }

  private void registerPluginHooks() {
    List<Endpoint> hooks = HookEndpoint.all(config.selling().stores(), store.tables());
    hooks.forEach(hook -> metrics.addWebhook(hook.id()));
    dispatcher.register(hooks);
  }

  private void warnOfStrayDeliveries() {
    Map<String, Deliveries.Backlog> backlogs =
        new TreeMap<>(store.tables().deliveries().backlogs());
    config.recipients().all().forEach(recipient -> backlogs.remove(recipient.id()));
    HookEndpoint.all(config.selling().stores(), store.tables())
        .forEach(hook -> backlogs.remove(hook.id()));
    backlogs.forEach(
        (id, backlog) ->
            log.warn(
                "{} event(s) wait for the webhook {}, which is not configured. They are sent if it returns",
                backlog.count(),
                id));
  }

  /**
   * Wakes the senders after new events, and on coming into sync, since good news is held until
   * then.
   */
  private void wakeSenders(StepResult result, Status status) {
    boolean wasInSync = timing.real().instant().isBefore(inSyncUntil);
    inSyncUntil = status.inSyncUntil();
    boolean cameIntoSync = !wasInSync && status.isInSync(timing.real());
    if (cameIntoSync || !result.events().isEmpty()) {
      dispatcher.wake();
      api.eventsCommitted();
    }
    for (Notifier notifier : notifiers) {
      if (cameIntoSync
          || result.events().stream()
              .anyMatch(event -> event.content().goesTo(notifier.notice().id()))) {
        notifier.wake();
      }
    }
  }

  @Override
  public Status status() {
    return loop.status();
  }

  @Override
  public boolean isStuck() {
    return loop.isStuck();
  }

  @Override
  public boolean isEntitled() {
    return entitled.getAsBoolean();
  }

  @Override
  public Commands commands() {
    return commands;
  }

  @Override
  public CompletableFuture<Throwable> failure() {
    return resources.failure.copy();
  }

  @Override
  public void close() {
    resources.close();
  }
}
