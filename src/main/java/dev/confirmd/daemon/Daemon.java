package dev.confirmd.daemon;

import static java.util.stream.Collectors.joining;

import dev.confirmd.config.Config;
import dev.confirmd.http.Api;
import dev.confirmd.http.HttpSettings;
import dev.confirmd.metrics.Metrics;
import dev.confirmd.node.Inbox;
import dev.confirmd.node.PeerEvent;
import dev.confirmd.node.Peers;
import dev.confirmd.payment.EventType;
import dev.confirmd.status.Status;
import dev.confirmd.store.DataFolder;
import dev.confirmd.store.Store;
import dev.confirmd.text.HostPort;
import dev.confirmd.text.Show;
import dev.confirmd.webhook.Dispatcher;
import dev.confirmd.webhook.Endpoint;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A running confirmd. If a commit fails or one of its threads dies, {@link #failure} completes, and
 * the owner must close it: it does not run on half alive.
 */
public final class Daemon implements AutoCloseable {
  private static final Logger log = LoggerFactory.getLogger(Daemon.class);
  private static final Duration IDLE = Duration.ofMillis(100);
  private static final Duration LONGEST_BATCH = Duration.ofMillis(250);
  private static final Duration TIDY_EVERY = Duration.ofSeconds(2);
  private static final Duration STOP_WAIT = Duration.ofSeconds(2);

  private final Timing timing;
  private final Deque<AutoCloseable> parts;
  private final CompletableFuture<Throwable> failure = new CompletableFuture<>();
  private final Inbox inbox = new Inbox();
  private final Requests requests = new Requests(inbox::wake);
  private final Store store;
  private final Engine engine;
  private final Journal journal;
  private final Metrics metrics;
  private final Api api;
  private final Dispatcher dispatcher;
  private final HostPort address;
  private volatile boolean stopping;

  private Daemon(Config config, Timing timing, Deque<AutoCloseable> parts) {
    this.timing = timing;
    this.parts = parts;
    DataFolder folder = DataFolder.open(config.dataDir());
    parts.push(folder);
    store = Store.open(folder, config.network());
    parts.push(store);
    engine = new Engine(config, store, timing);
    journal = new Journal(engine.rules());
    List<String> webhookIds = config.webhooks().stream().map(Endpoint::id).toList();
    metrics =
        new Metrics(
            engine::status,
            store,
            engine.rules(),
            webhookIds,
            config.maxPaymentMetrics(),
            timing.chain(),
            timing.real());
    dispatcher =
        new Dispatcher(
            config.webhooks(),
            store.tables().deliveries(),
            () -> engine.status().isInSync(timing.real()),
            timing.real(),
            metrics::attempted);
    HttpSettings http = config.http();
    api =
        new Api(
            http.listen(),
            Objects.requireNonNullElseGet(http.token(), folder::token),
            http.readToken(),
            new Api.Sources(
                engine::status,
                store,
                engine.rules(),
                metrics,
                requests,
                dispatcher,
                config.rules().policies().keySet(),
                timing.chain(),
                timing.real()));
    address = api.start();
    parts.push(api);
    journal.starting(config, engine.status());
    engine.registry().logWatches();
    log.info(
        "Connecting to {}", config.peers().stream().map(HostPort::toString).collect(joining(", ")));
    log.info(
        "Listening on http://{}{}",
        address,
        http.token() == null
            ? ", with the token for its status page and API in " + folder.tokenFile()
            : "");
  }

  /**
   * Starts a daemon. It does not wait for a node.
   *
   * @throws BadInput if the data folder or the address to listen on cannot be used
   */
  public static Daemon start(Config config, Timing timing) {
    Deque<AutoCloseable> parts = new ArrayDeque<>();
    try {
      Daemon daemon = new Daemon(config, timing, parts);
      daemon.startThreads(config);
      return daemon;
    } catch (RuntimeException e) {
      closeAll(parts);
      throw e;
    }
  }

  /**
   * Starts to ready the JVM for the first block, in the background. Once in a process is enough.
   */
  public static void rehearse(Config config) {
    Thread thread = new Thread(() -> Rehearsal.run(config.webhooks()), "rehearsal");
    thread.setDaemon(true);
    thread.setUncaughtExceptionHandler((dead, cause) -> log.debug("The rehearsal failed", cause));
    thread.start();
  }

  private void startThreads(Config config) {
    Peers peers = new Peers(config.network(), timing.pace(), inbox, timing.chain());
    parts.push(peers);
    startStoppable("webhooks", dispatcher, dispatcher::stop);
    startStoppable("state", this::ownTheState, () -> stopping = true);
    peers.start(config.peers(), this::vitalThread);
    vitalThread("warm-up", () -> dispatcher.warmUp(api.ownUrl())).start();
  }

  private void startStoppable(String name, Runnable work, Runnable stop) {
    Thread thread = vitalThread(name, work);
    thread.start();
    parts.push(
        () -> {
          stop.run();
          thread.join(STOP_WAIT.toMillis());
        });
  }

  private Thread vitalThread(String name, Runnable work) {
    Thread thread = new Thread(work, name);
    thread.setDaemon(true);
    thread.setUncaughtExceptionHandler((dead, cause) -> failure.complete(cause));
    return thread;
  }

  private void ownTheState() {
    try {
      long tidyAt = System.nanoTime();
      while (!stopping) {
        long idleAt = System.nanoTime() + IDLE.toNanos();
        PeerEvent event = inbox.poll(IDLE);
        if (event == null && System.nanoTime() - idleAt >= 0 && idleAt - tidyAt > 0) {
          store.tidy();
          tidyAt = System.nanoTime() + TIDY_EVERY.toNanos();
        }
        long deadline = System.nanoTime() + LONGEST_BATCH.toNanos();
        while (event != null) {
          engine.handle(event);
          event = System.nanoTime() - deadline < 0 ? inbox.poll(Duration.ZERO) : null;
        }
        step();
        requests.serveOne(engine.registry());
      }
      engine.stop();
    } catch (InterruptedException e) {
      throw new IllegalStateException("the state thread was interrupted", e);
    }
  }

  private void step() {
    boolean wasInSync = engine.status().isInSync(timing.real());
    Engine.Outcome outcome = engine.step();
    Status status = engine.status();
    if (!outcome.events().isEmpty() || (!wasInSync && status.isInSync(timing.real()))) {
      dispatcher.wake();
      api.eventsCommitted();
    }
    Instant now = timing.chain().instant();
    outcome.events().forEach(event -> metrics.happened(event.type()));
    outcome.payments().stream()
        .filter(event -> event.type() == EventType.PAYMENT_SAFE)
        .forEach(
            event ->
                metrics.turnedSafeAfter(
                    Duration.between(event.payment().receipt().firstSeenAt(), now)));
    if (outcome.newTip() && status.tip().arrivedAt() != null) {
      metrics.processedBlockIn(Duration.between(status.tip().receivedAt(), now));
    }
    journal.observe(status, timing.real().instant());
    journal.committed(outcome, status.tip().height());
  }

  /** Where the HTTP API listens. */
  public HostPort address() {
    return address;
  }

  public Status status() {
    return engine.status();
  }

  /** Completes, with the cause, if the daemon can no longer do its job. */
  public CompletableFuture<Throwable> failure() {
    return failure.copy();
  }

  @Override
  public synchronized void close() {
    closeAll(parts);
  }

  private static void closeAll(Deque<AutoCloseable> parts) {
    while (!parts.isEmpty()) {
      try {
        parts.pop().close();
      } catch (Exception e) {
        log.warn("While stopping: {}", Show.cause(e));
      }
    }
  }
}
