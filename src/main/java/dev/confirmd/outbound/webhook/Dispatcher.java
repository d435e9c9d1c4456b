package dev.confirmd.outbound.webhook;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.base.Suppliers;
import com.google.common.collect.Comparators;
import com.google.common.collect.Iterables;
import dev.confirmd.ledger.event.StoredEvent;
import dev.confirmd.outbound.http.Reply;
import dev.confirmd.store.outbox.Deliveries;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.UUID;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Sends what is due, and records how it went. The store holds every delivery until it has ended, so
 * a crash can repeat one but never lose it.
 *
 * <p>A webhook has one request in flight for each ordering key. Other keys, and other webhooks, do
 * not wait for that request.
 */
public final class Dispatcher implements Runnable {
  private static final Logger log = LoggerFactory.getLogger(Dispatcher.class);

  private static final Duration TIMEOUT = Duration.ofSeconds(15);
  private static final Duration IDLE = Duration.ofMillis(200);

  private record Target(Endpoint webhook, Throttle throttle, FailureLog failures) {}

  private record Ended(Target target, StoredEvent event, Deliveries.Attempt attempt, Reply reply) {}

  private final List<Webhook> webhooks;
  private final Deliveries deliveries;
  private final BooleanSupplier inSync;
  private final InstantSource clock;
  private final Consumer<Deliveries.Attempt> onAttempt;
  private final RetrySchedule schedule = new RetrySchedule(new Random());
  private final BlockingQueue<Ended> ended = new LinkedBlockingQueue<>();
  private final Semaphore work = new Semaphore(0);
  private final Supplier<Sender> sender;
  private final Map<String, Target> targets = new HashMap<>();
  private volatile List<Endpoint> registered = List.of();
  private volatile boolean stopping;

  /**
   * Creates the dispatcher.
   *
   * @param clock times the retries, so it must be the real clock and not the chain clock
   */
  public Dispatcher(
      List<Webhook> webhooks,
      Deliveries deliveries,
      BooleanSupplier inSync,
      InstantSource clock,
      Consumer<Deliveries.Attempt> onAttempt) {
    this(webhooks, deliveries, inSync, clock, onAttempt, () -> new Sender(TIMEOUT));
  }

  Dispatcher(
      List<Webhook> webhooks,
      Deliveries deliveries,
      BooleanSupplier inSync,
      InstantSource clock,
      Consumer<Deliveries.Attempt> onAttempt,
      Supplier<Sender> sender) {
    this.sender = Suppliers.memoize(sender::get);
    this.webhooks = webhooks;
    this.deliveries = deliveries;
    this.inSync = inSync;
    this.clock = clock;
    this.onAttempt = onAttempt;
  }

  /** Says that something may have become due. */
  public void wake() {
    work.release();
  }

  public List<Webhook> webhooks() {
    return webhooks;
  }

  /** Replaces the endpoints that were registered through an API. Configured webhooks are kept. */
  public void register(List<Endpoint> endpoints) {
    registered = endpoints;
    wake();
  }

  /** Sends one {@code webhook.test} event at once. It is neither stored nor tried again. */
  public CompletableFuture<Reply> test(Webhook webhook) {
    String id = "evt_" + UUID.randomUUID().toString().replace("-", "");
    ObjectNode event =
        JsonNodeFactory.instance
            .objectNode()
            .put("id", id)
            .put("sequence", 0)
            .put("type", "webhook.test")
            .put("timestamp", clock.instant().toString());
    event.putObject("data").put("webhook_id", webhook.id());
    return sender.get().send(webhook, id, event.toString());
  }

  /** Makes {@link #run} return. Requests still on their way are repeated after the next start. */
  public void stop() {
    stopping = true;
    wake();
  }

  @Override
  public void run() {

    deliveries.makeAllDue();

    try (Sender ready = sender.get()) {
      while (!stopping) {
        Iterables.concat(webhooks, registered)
            .forEach(endpoint -> sendDue(ready, targetOf(endpoint)));
        var unused = work.tryAcquire(IDLE.toMillis(), TimeUnit.MILLISECONDS);
        work.drainPermits();
        recordEnded();
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  /** An endpoint that is registered again keeps its throttle, so that its events stay in order. */
  private Target targetOf(Endpoint endpoint) {
    Target first =
        targets.computeIfAbsent(
            endpoint.id(), id -> new Target(endpoint, new Throttle(), new FailureLog(id)));
    return new Target(endpoint, first.throttle(), first.failures());
  }

  private void sendDue(Sender sender, Target target) {
    Instant now = clock.instant();
    Throttle throttle = target.throttle();
    target.failures().sumUpIfDue(now, throttle.isPaused());
    if (!throttle.hasRoom(now)) {
      return;
    }
    String id = target.webhook().id();
    boolean goodNews = inSync.getAsBoolean();
    for (Deliveries.Due due :
        throttle.isPaused()
            ? deliveries.leastTried(id, now, goodNews)
            : deliveries.due(id, now, goodNews, Throttle.MAX_REQUESTS)) {
      Optional<StoredEvent> event =
          throttle.hasRoomFor(due.orderingKey(), now) ? deliveries.whole(due) : Optional.empty();
      // Check sync again: loading the event may have waited for a step in which the daemon fell
      // out of sync.
      if (event.isPresent()
          && (!event.get().type().isGoodNews() || inSync.getAsBoolean())
          && throttle.admit(due.orderingKey(), now)) {
        var unused =
            sender
                .send(target.webhook(), event.get())
                .thenAccept(
                    reply -> {
                      ended.add(new Ended(target, event.get(), attempt(due, reply), reply));
                      wake();
                    });
      }
    }
  }

  private Deliveries.Attempt attempt(Deliveries.Due due, Reply reply) {
    Instant now = clock.instant();
    Instant retryAt = schedule.after(due, reply, now);
    if (retryAt != null && reply.pauses()) {
      // The throttle's pause provides the back-off, so make the event due by the time that the
      // pause ends.
      retryAt =
          Comparators.min(
              retryAt, now.plus(Comparators.max(Throttle.LONGEST_PAUSE, reply.retryAfter())));
    }
    return new Deliveries.Attempt(due, now, reply.delivered(), reply.outcome(), retryAt);
  }

  private void recordEnded() {
    List<Ended> all = new ArrayList<>();
    ended.drainTo(all);
    deliveries.record(all.stream().map(Ended::attempt).toList());
    all.forEach(each -> account(each.target(), each.event(), each.attempt(), each.reply()));
  }

  private void account(Target target, StoredEvent event, Deliveries.Attempt attempt, Reply reply) {
    String webhookId = target.webhook().id();

    boolean wasPaused = target.throttle().isPaused();
    target.throttle().ended(attempt.delivery().orderingKey(), reply, attempt.at());
    boolean paused = target.throttle().isPaused();
    if (wasPaused && !paused) {
      log.debug("Webhook {} is no longer paused", webhookId);
    }
    onAttempt.accept(attempt);
    if (attempt.delivered()) {
      log.debug("Webhook {} took {} {}", webhookId, event.type().id(), event.id());
    } else {
      target.webhook().failed(event);
      target.failures().add(attempt, paused);
    }
  }
}
