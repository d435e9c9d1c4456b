package dev.confirmd.webhook;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.base.Suppliers;
import dev.confirmd.event.StoredEvent;
import dev.confirmd.store.Deliveries;
import dev.confirmd.text.Show;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.Set;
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
 * <p>A subject has one request at a time on its way to a webhook. Other subjects, and other
 * webhooks, do not wait for it.
 */
public final class Dispatcher implements Runnable {
  private static final Logger log = LoggerFactory.getLogger(Dispatcher.class);
  private static final int REQUESTS_PER_WEBHOOK = 16;
  private static final Duration TIMEOUT = Duration.ofSeconds(15);
  private static final Duration IDLE = Duration.ofMillis(200);

  private final List<Webhook> webhooks;
  private final Deliveries deliveries;
  private final BooleanSupplier inSync;
  private final InstantSource clock;
  private final Consumer<Deliveries.Attempt> onAttempt;
  private final RetrySchedule schedule = new RetrySchedule(new Random());
  private final Map<String, Set<String>> subjectsOnTheirWay = new HashMap<>();
  private final BlockingQueue<Deliveries.Attempt> ended = new LinkedBlockingQueue<>();
  private final Semaphore work = new Semaphore(0);
  private final Supplier<Sender> sender;
  private volatile boolean stopping;

  /** Takes the real clock, which retries are timed by. */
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
    this.sender = Suppliers.memoize(sender::get)::get;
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
    deliveries
        .backlogs()
        .forEach(
            (id, backlog) -> {
              if (webhooks.stream().noneMatch(webhook -> webhook.id().equals(id))) {
                log.warn(
                    "{} event(s) wait for the webhook {}, which is not configured. They are sent if it returns",
                    backlog.count(),
                    id);
              }
            });
    if (webhooks.isEmpty()) {
      return;
    }
    deliveries.makeAllDue();
    try (Sender ready = sender.get()) {
      while (!stopping) {
        webhooks.forEach(webhook -> sendDue(ready, webhook));
        var unused = work.tryAcquire(IDLE.toMillis(), TimeUnit.MILLISECONDS);
        work.drainPermits();
        recordEnded();
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private void sendDue(Sender sender, Webhook webhook) {
    Set<String> busy = onTheirWayTo(webhook.id());
    if (busy.size() == REQUESTS_PER_WEBHOOK) {
      return;
    }
    for (Deliveries.Due due :
        deliveries.due(
            webhook.id(), clock.instant(), inSync.getAsBoolean(), REQUESTS_PER_WEBHOOK)) {
      if (busy.size() < REQUESTS_PER_WEBHOOK && busy.add(due.event().subject())) {
        var unused =
            sender
                .send(webhook, due.event())
                .thenAccept(
                    reply -> {
                      ended.add(attempt(due, reply));
                      wake();
                    });
      }
    }
  }

  private Deliveries.Attempt attempt(Deliveries.Due due, Reply reply) {
    Instant now = clock.instant();
    Instant retryAt =
        reply.delivered()
            ? null
            : schedule.next(
                due.attempts() + 1,
                Objects.requireNonNullElse(due.firstAttemptAt(), now),
                reply.retryAfter(),
                now);
    return new Deliveries.Attempt(due, now, reply.delivered(), reply.outcome(), retryAt);
  }

  private void recordEnded() {
    List<Deliveries.Attempt> attempts = new ArrayList<>();
    ended.drainTo(attempts);
    deliveries.record(attempts);
    for (Deliveries.Attempt attempt : attempts) {
      String webhookId = attempt.delivery().webhookId();
      StoredEvent event = attempt.delivery().event();
      onTheirWayTo(webhookId).remove(event.subject());
      onAttempt.accept(attempt);
      if (attempt.delivered()) {
        log.debug("Webhook {} took {} {}", webhookId, event.type().id(), event.id());
      } else if (attempt.retryAt() == null) {
        log.error(
            "Webhook {} did not take {} {}: {}. Giving up",
            webhookId,
            event.type().id(),
            event.id(),
            attempt.outcome());
      } else {
        log.warn(
            "Webhook {} did not take {} {}: {}. Trying again in {}",
            webhookId,
            event.type().id(),
            event.id(),
            attempt.outcome(),
            Show.duration(Duration.between(attempt.at(), attempt.retryAt()).plusMillis(500)));
      }
    }
  }

  private Set<String> onTheirWayTo(String webhookId) {
    return subjectsOnTheirWay.computeIfAbsent(webhookId, unused -> new HashSet<>());
  }
}
