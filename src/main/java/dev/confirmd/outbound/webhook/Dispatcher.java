package dev.confirmd.outbound.webhook;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.base.Suppliers;
import com.google.common.collect.ArrayListMultimap;
import com.google.common.collect.Comparators;
import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableListMultimap;
import com.google.common.collect.Iterables;
import com.google.common.collect.ListMultimap;
import com.google.common.collect.Lists;
import com.google.common.collect.Multimaps;
import dev.confirmd.ledger.event.StoredEvent;
import dev.confirmd.outbound.http.Reply;
import dev.confirmd.store.outbox.Deliveries;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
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
 *
 * <p>The database may be on another machine, so due events are read ahead, and attempts are
 * recorded together. Every attempt is recorded before the next reading, and nothing that was read
 * is sent once {@link Deliveries#revision} has changed.
 */
public final class Dispatcher implements Runnable {
  private static final Logger log = LoggerFactory.getLogger(Dispatcher.class);

  private static final Duration TIMEOUT = Duration.ofSeconds(15);
  private static final Duration IDLE = Duration.ofMillis(200);

  private record Request(Endpoint endpoint, Lane.Ready ready, List<Endpoint.Post> posts) {}

  private record Ended(
      Endpoint endpoint, StoredEvent event, Deliveries.Attempt attempt, Reply reply) {}

  private final List<Webhook> webhooks;
  private final Deliveries deliveries;
  private final BooleanSupplier inSync;
  private final InstantSource clock;
  private final Consumer<Deliveries.Attempt> onAttempt;
  private final RetrySchedule schedule = new RetrySchedule(new Random());
  private final BlockingQueue<Ended> ended = new LinkedBlockingQueue<>();
  private final Semaphore work = new Semaphore(0);
  private final Supplier<Sender> sender;
  private final Map<String, Lane> lanes = new HashMap<>();
  private final List<Ended> unrecorded = new ArrayList<>();
  private final AtomicBoolean mustRead = new AtomicBoolean(true);
  private long readAtNanos;
  private long revision;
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
    mustRead.set(true);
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
        boolean reads =
            mustRead.getAndSet(false) || System.nanoTime() - readAtNanos >= IDLE.toNanos();
        if (reads) {
          record();
        }
        // No commit can come between the choice of an event and the making of its request.
        deliveries.atOneInstant(() -> nextRequests(reads)).forEach(request -> send(ready, request));
        var unused = work.tryAcquire(IDLE.toMillis(), TimeUnit.MILLISECONDS);
        work.drainPermits();
        takeReplies();
      }
      record();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  /** An endpoint that is registered again keeps its lane, so that its events stay in order. */
  private Lane laneOf(String endpointId) {
    return lanes.computeIfAbsent(endpointId, Lane::new);
  }

  /**
   * Makes the requests that may go now.
   *
   * @param reads whether to read the store first, which requires that every attempt has been
   *     recorded
   */
  private List<Request> nextRequests(boolean reads) {
    if (revision != deliveries.revision()) {
      revision = deliveries.revision();
      lanes.values().forEach(Lane::clear);
      if (!reads) {
        wake();
      }
    }
    List<Endpoint> endpoints = ImmutableList.copyOf(Iterables.concat(webhooks, registered));
    if (reads) {
      readDue(endpoints);
    }
    List<Request> requests = new ArrayList<>();
    for (Endpoint endpoint : endpoints) {
      List<Lane.Ready> admitted =
          laneOf(endpoint.id()).admit(clock.instant(), inSync.getAsBoolean());
      List<List<Endpoint.Post>> posts =
          endpoint.prepare(Lists.transform(admitted, Lane.Ready::event));
      for (int i = 0; i < admitted.size(); i++) {
        requests.add(new Request(endpoint, admitted.get(i), posts.get(i)));
      }
    }
    return requests;
  }

  /** Reads what is due for the endpoints that have room, and have sent all that was read before. */
  private void readDue(List<Endpoint> endpoints) {
    readAtNanos = System.nanoTime();
    Instant now = clock.instant();
    boolean goodNews = inSync.getAsBoolean();
    List<Deliveries.Due> due = new ArrayList<>();
    Set<String> running = new HashSet<>();
    for (Endpoint endpoint : endpoints) {
      Lane lane = laneOf(endpoint.id());
      lane.failures.sumUpIfDue(now, lane.throttle.isPaused());
      lane.clearIfStale();
      if (lane.isEmpty() && lane.throttle.hasRoom(now)) {
        if (lane.throttle.isPaused()) {
          due.addAll(deliveries.leastTried(endpoint.id(), now, goodNews));
        } else {
          running.add(endpoint.id());
        }
      }
    }
    ImmutableListMultimap<String, Deliveries.Due> byEndpoint =
        Multimaps.index(
            deliveries.due(running, now, goodNews, Lane.MOST_AHEAD), Deliveries.Due::recipientId);
    running.forEach(id -> due.addAll(laneOf(id).choose(byEndpoint.get(id), now)));
    Map<Long, StoredEvent> events = deliveries.eventsOf(due);
    for (Deliveries.Due each : due) {
      StoredEvent event = events.get(each.event().sequence());
      if (event != null) {
        laneOf(each.recipientId()).add(new Lane.Ready(each, event));
      }
    }
  }

  private void send(Sender sender, Request request) {
    Lane.Ready sent = request.ready();
    var unused =
        sender
            .send(request.endpoint(), request.posts())
            .thenAccept(
                reply -> {
                  ended.add(
                      new Ended(
                          request.endpoint(), sent.event(), attempt(sent.due(), reply), reply));
                  work.release();
                });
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

  private void takeReplies() {
    for (Ended each = ended.poll(); each != null; each = ended.poll()) {
      Lane lane = laneOf(each.endpoint().id());
      lane.ended(each.attempt(), each.reply());
      unrecorded.add(each);
      if (lane.isEmpty()) {
        mustRead.set(true);
      }
    }
  }

  private void record() {
    deliveries.record(Lists.transform(unrecorded, Ended::attempt));
    ListMultimap<Endpoint, StoredEvent> failed = ArrayListMultimap.create();
    for (Ended each : unrecorded) {
      onAttempt.accept(each.attempt());
      if (each.attempt().delivered()) {
        log.debug(
            "Webhook {} took {} {}",
            each.endpoint().id(),
            each.event().type().id(),
            each.event().id());
      } else {
        failed.put(each.endpoint(), each.event());
      }
    }
    Multimaps.asMap(failed).forEach(Endpoint::failed);
    unrecorded.clear();
  }
}
