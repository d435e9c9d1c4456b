package dev.confirmd.outbound.notice;

import com.google.common.collect.Comparators;
import com.google.common.collect.Lists;
import com.google.common.util.concurrent.Uninterruptibles;
import dev.confirmd.ledger.event.EventType;
import dev.confirmd.ledger.event.StoredEvent;
import dev.confirmd.outbound.http.Reply;
import dev.confirmd.outbound.webhook.RetrySchedule;
import dev.confirmd.store.Store;
import dev.confirmd.store.outbox.Deliveries;
import dev.confirmd.text.Show;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Sends all the pending events of one notice as one message, and records the outcome. It then sends
 * nothing for a minute, or after a failure until the retry is due. Only a new revocation ends that
 * quiet period early, and any new event ends it after the minute. Each reader is sent only the
 * events that it lacks, so a full mailbox neither delays another nor makes it hear anything twice.
 */
public final class Notifier implements Runnable {
  private static final Logger log = LoggerFactory.getLogger(Notifier.class);
  static final Duration QUIET = Duration.ofMinutes(1);
  private static final Duration GATHER = Duration.ofSeconds(2);
  private static final Duration IDLE = Duration.ofMillis(200);
  private static final int MAX_EVENTS = 25_000;

  /** Attempts are recorded in small transactions, since a step may be waiting to write. */
  private static final int RECORDED_AT_ONCE = 250;

  /**
   * One of the destination's readers, with the sequences of the pending events that it has
   * received. A restart forgets those.
   */
  private record Reader(Destination destination, Set<Long> received) {}

  private record Letter(Reader reader, List<Long> sequences, Message message) {}

  private record Batch(List<Deliveries.Due> waiting, List<Letter> letters) {}

  private final Notice notice;
  private final List<Reader> readers;
  private final Store.Tables tables;
  private final BooleanSupplier inSync;
  private final InstantSource clock;
  private final Consumer<Deliveries.Attempt> onAttempt;
  private final RetrySchedule schedule = new RetrySchedule(new Random());
  private final AtomicBoolean woken = new AtomicBoolean(true);
  private final CountDownLatch stopped = new CountDownLatch(1);
  private Instant lookAt = Instant.MAX;
  private Instant quietUntil = Instant.MIN;
  private Instant retryAt = Instant.MIN;
  private Instant askedToWaitUntil = Instant.MIN;

  /**
   * Creates the notifier.
   *
   * @param clock times the retries, so it must be the real clock and not the chain clock
   */
  public Notifier(
      Notice notice,
      Store.Tables tables,
      BooleanSupplier inSync,
      InstantSource clock,
      Consumer<Deliveries.Attempt> onAttempt) {
    this.notice = notice;
    this.readers =
        notice.destination().readers().stream()
            .map(each -> new Reader(each, new HashSet<>()))
            .toList();
    this.tables = tables;
    this.inSync = inSync;
    this.clock = clock;
    this.onAttempt = onAttempt;
  }

  public Notice notice() {
    return notice;
  }

  /** Says that something may have become due. */
  public void wake() {
    woken.set(true);
  }

  /** Sends one message at once. It is neither stored nor tried again. */
  public CompletableFuture<Reply> test() {
    Message message = Message.testOf(notice.id());
    return CompletableFuture.supplyAsync(
        () -> notice.destination().send(message), work -> new Thread(work, "notice test").start());
  }

  /** Makes {@link #run} return. A message still on its way is repeated after the next start. */
  public void stop() {
    stopped.countDown();
  }

  @Override
  public void run() {
    while (!Uninterruptibles.awaitUninterruptibly(
        stopped, IDLE.toMillis(), TimeUnit.MILLISECONDS)) {
      sendIfDue();
    }
  }

  void sendIfDue() {
    Instant now = clock.instant();
    if (woken.getAndSet(false)) {
      lookAt = Comparators.min(lookAt, Comparators.max(now.plus(GATHER), askedToWaitUntil));
    }
    if (now.isBefore(lookAt)) {
      return;
    }
    tables.deliveries().atOneInstant(() -> compose(now)).ifPresent(this::send);
    lookAt =
        Comparators.max(
            askedToWaitUntil,
            Stream.of(quietUntil, retryAt, now.plus(QUIET))
                .filter(now::isBefore)
                .min(Comparator.naturalOrder())
                .orElseThrow());
  }

  /** Returns empty if no event is pending, or if none is urgent enough to end the quiet period. */
  private Optional<Batch> compose(Instant now) {
    List<Deliveries.Due> waiting =
        tables.deliveries().pending(notice.id(), inSync.getAsBoolean(), MAX_EVENTS);
    if (waiting.stream().noneMatch(due -> isDue(due, now))) {
      return Optional.empty();
    }

    List<Letter> letters = new ArrayList<>();
    for (Reader reader : readers) {

      List<StoredEvent> lacking =
          waiting.stream()
              .map(Deliveries.Due::event)
              .filter(event -> !reader.received().contains(event.sequence()))
              .toList();
      if (!lacking.isEmpty()) {
        letters.add(
            new Letter(
                reader,
                Lists.transform(lacking, StoredEvent::sequence),
                Message.of(lacking, event -> tables.events().at(event.sequence()).orElseThrow())));
      }
    }
    return Optional.of(new Batch(waiting, letters));
  }

  private boolean isDue(Deliveries.Due due, Instant now) {
    return due.attempts() > 0
        ? !now.isBefore(retryAt)
        : !now.isBefore(quietUntil) || due.event().type().urgency() == EventType.MOST_URGENT;
  }

  /** Sends each letter, and returns the last failure, or else a success. */
  private static Reply post(List<Letter> letters) {
    Reply outcome = new Reply(Reply.Kind.DELIVERED, "accepted", Duration.ZERO);
    for (Letter letter : letters) {
      Reply reply = letter.reader().destination().send(letter.message());
      if (reply.delivered()) {
        letter.reader().received().addAll(letter.sequences());
      }
      outcome = outcome.delivered() || !reply.delivered() ? reply : outcome;
    }
    return outcome;
  }

  private void send(Batch batch) {
    List<Deliveries.Due> waiting = batch.waiting();
    Reply reply = post(batch.letters());

    Instant now = clock.instant();
    List<Deliveries.Attempt> attempts =
        waiting.stream()
            .map(
                due ->
                    new Deliveries.Attempt(
                        due,
                        now,
                        reply.delivered(),
                        reply.outcome(),
                        schedule.after(due, reply, now)))
            .toList();
    Lists.partition(attempts, RECORDED_AT_ONCE).forEach(tables.deliveries()::record);
    attempts.forEach(onAttempt);
    attempts.stream()
        .filter(attempt -> attempt.retryAt() == null || attempt.delivered())
        .forEach(
            ended ->
                readers.forEach(
                    reader -> reader.received().remove(ended.delivery().event().sequence())));
    quietUntil = now.plus(QUIET);
    retryAt =
        attempts.stream()
            .map(Deliveries.Attempt::retryAt)
            .filter(Objects::nonNull)
            .max(Comparator.naturalOrder())
            .orElse(quietUntil);
    askedToWaitUntil = Comparators.min(retryAt, now.plus(reply.retryAfter()));
    if (reply.delivered()) {
      log.info(
          "Notice {} was sent {}: {}",
          notice.id(),
          Show.count(waiting.size(), "event"),
          reply.outcome());
    } else {
      long givenUp = attempts.stream().filter(attempt -> attempt.retryAt() == null).count();
      log.warn(
          "Notice {} was not sent {}: {}. Giving up on {}, and trying the rest again in {}",
          notice.id(),
          Show.count(waiting.size(), "event"),
          reply.outcome(),
          givenUp == 0 ? "none" : givenUp,
          Show.duration(Duration.between(now, retryAt).plusMillis(500)));
    }
  }
}
