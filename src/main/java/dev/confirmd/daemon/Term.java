package dev.confirmd.daemon;

import static java.util.stream.Collectors.joining;

import com.google.common.collect.Iterables;
import dev.confirmd.config.Config;
import dev.confirmd.http.Api;
import dev.confirmd.http.Writes;
import dev.confirmd.metrics.Metrics;
import dev.confirmd.node.Inbox;
import dev.confirmd.node.PeerEvent;
import dev.confirmd.node.Peers;
import dev.confirmd.payment.EventType;
import dev.confirmd.status.Problem;
import dev.confirmd.status.Status;
import dev.confirmd.store.Extent;
import dev.confirmd.store.Store;
import dev.confirmd.text.HostPort;
import dev.confirmd.webhook.Dispatcher;
import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One spell as the writer of the store: the state as it was stored, the thread that owns it, the
 * peers and the webhooks. On SQLite it lasts as long as the daemon. Nothing of it outlives a
 * failure.
 */
final class Term implements AutoCloseable {
  private static final Logger log = LoggerFactory.getLogger(Term.class);

  private static final Duration IDLE = Duration.ofMillis(100);
  private static final Duration LONGEST_BATCH = Duration.ofMillis(250);
  private static final Duration TIDY_EVERY = Duration.ofSeconds(2);

  private static final Problem STUCK =
      Problem.fault("confirmd has stopped making progress, and will soon exit");

  /** Those who outlive a term. */
  record Audience(Metrics metrics, Api api) {}

  private final Config config;
  private final Store store;
  private final Timing timing;
  private final Audience audience;
  private final BooleanSupplier entitled;
  private final Parts parts = new Parts();
  private final Inbox inbox = new Inbox();
  private final Requests requests = new Requests(inbox::wake);
  private final Engine engine;
  private final Journal journal;
  private final Watchdog watchdog;
  private final Dispatcher dispatcher;
  private volatile boolean stopping;
  private volatile Extent extent;

  /** Loads the state. {@code entitled} says whether it is still sure to be the only writer. */
  Term(Config config, Store store, Timing timing, Audience audience, BooleanSupplier entitled) {
    this.config = config;
    this.store = store;
    this.timing = timing;
    this.audience = audience;
    this.entitled = entitled;
    engine = new Engine(config, store, timing);
    extent = store.tables().extent();
    watchdog = new Watchdog(engine::progress, timing.pace().silence());
    journal = new Journal(engine.status().rules());
    dispatcher =
        new Dispatcher(
            config.webhooks(),
            store.tables().deliveries(),
            () -> isEntitled() && status().isInSync(timing.real()),
            timing.real(),
            audience.metrics()::attempted);
  }

  void start() {
    engine.registry().logWatches();
    log.info(
        "Connecting to {}, to go on from height {}",
        config.peers().stream().map(HostPort::toString).collect(joining(", ")),
        status().tip().height());
    Peers peers = parts.add(new Peers(config.network(), timing.pace(), inbox, timing.chain()));
    parts.add(inbox::close);
    parts.add(requests::close);
    parts.start("webhooks", dispatcher, dispatcher::stop);
    parts.start("state", this::ownTheState, () -> stopping = true);
    parts.start("watchdog", watchdog, watchdog::stop);
    peers.start(config.peers(), parts::vitalThread);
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
        if (requests.serveOne(engine.registry())) {
          extent = store.tables().extent();
        }
      }
      engine.stop();
    } catch (InterruptedException e) {
      throw new IllegalStateException("the state thread was interrupted", e);
    }
  }

  private void step() {
    boolean wasInSync = status().isInSync(timing.real());
    Engine.Outcome outcome = engine.step();
    Status status = status();
    if (!outcome.events().isEmpty()) {
      extent = new Extent(Iterables.getLast(outcome.events()).sequence(), extent.invoices());
    }
    if (!outcome.events().isEmpty() || (!wasInSync && status.isInSync(timing.real()))) {
      dispatcher.wake();
      audience.api().eventsCommitted();
    }
    Metrics metrics = audience.metrics();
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
    journal.committed(outcome, status.chain());
  }

  Status status() {
    return isStuck() ? engine.status().haltedBy(STUCK) : engine.status();
  }

  boolean isStuck() {
    return watchdog.isStuck();
  }

  /** What it knows to be committed. */
  Extent extent() {
    return extent;
  }

  boolean isEntitled() {
    return entitled.getAsBoolean();
  }

  Writes writes() {
    return new Writes(requests, store, dispatcher);
  }

  /** Completes, with the cause, if a commit fails or one of its threads dies or is stuck. */
  CompletableFuture<Throwable> failure() {
    return parts.failure.copy();
  }

  /** Leaves the store open. */
  @Override
  public void close() {
    parts.close();
  }
}
