package dev.confirmd.web.api;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.confirmd.ledger.event.StoredEvent;
import dev.confirmd.store.StoreReader;
import dev.confirmd.store.eventlog.Events;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Parse;
import dev.confirmd.text.Show;
import dev.confirmd.web.http.Query;
import java.time.Duration;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/**
 * Lists events in order. A request that finds none may wait for the next (a long poll), without
 * holding a thread.
 */
final class EventRoutes {
  private static final Duration MAX_WAIT = Duration.ofMinutes(2);

  /**
   * Limits the long polls, because the server does not notice when a waiting client leaves, and its
   * connection stays in use.
   */
  private static final int MAX_WAITING = 1_000;

  private static final long FROM_THE_OLDEST = -1;

  private final StoreReader reader;
  private final Executor threads;

  /** The oldest first. */
  private final Set<Wait> waiting = Collections.synchronizedSet(new LinkedHashSet<>());

  private final Set<Call> unanswered = ConcurrentHashMap.newKeySet();
  private volatile boolean closing;

  /** One long poll. Its future completes with whether the request may wait again. */
  private record Wait(CompletableFuture<Boolean> woken) {}

  EventRoutes(StoreReader reader, Executor threads) {
    this.threads = threads;
    this.reader = reader;
  }

  /** Says that events have been committed. */
  void wake() {
    List.copyOf(waiting).forEach(wait -> wait.woken().complete(true));
  }

  private void endOldestWaitIfTooMany() {
    Wait oldest;
    synchronized (waiting) {
      if (waiting.size() <= MAX_WAITING) {
        return;
      }
      oldest = waiting.iterator().next();
      waiting.remove(oldest);
    }
    oldest.woken().complete(false);
  }

  /** Ends every long poll, and waits up to a second for the replies to be written. */
  void close() {
    closing = true;
    wake();
    long deadline = System.nanoTime() + TimeUnit.SECONDS.toNanos(1);
    while (!unanswered.isEmpty() && System.nanoTime() - deadline < 0) {
      Uninterruptibles.sleepUninterruptibly(10, TimeUnit.MILLISECONDS);
    }
  }

  void list(Call call) {
    Query query = call.query("after", "wait", "limit", "cursor");
    long after =
        Stream.of("after", "cursor")
            .flatMap(name -> query.get(name, Call::position).stream())
            .max(Comparator.naturalOrder())
            .orElse(FROM_THE_OLDEST);
    int limit = Call.limit(query);
    Duration wait = query.get("wait", Parse::duration).orElse(Duration.ZERO);
    if (wait.compareTo(MAX_WAIT) > 0) {
      throw new BadInput(
          "wait: " + Show.duration(wait) + " is too long: give up to " + Show.duration(MAX_WAIT));
    }
    long deadline = System.nanoTime() + wait.toNanos();
    unanswered.add(call);
    answerOrWait(call, after, limit, deadline);
  }

  private static Pages.Source source(Events events) {
    long removed = events.removedThrough();
    return (from, count) -> {
      if (from != FROM_THE_OLDEST && from < removed) {
        throw new HttpError(
            410,
            "Events up to sequence "
                + removed
                + " are past their retention. Read the invoices and payments as they stand, and go on with after="
                + removed
                + ".");
      }
      return events.after(Math.max(from, removed), count).map(StoredEvent::toJson);
    };
  }

  private void answerOrWait(Call call, long after, int limit, long deadlineNanos) {
    // Register the wait before reading, so that a commit in between is not missed.
    CompletableFuture<Boolean> woken = new CompletableFuture<>();
    Wait wait = new Wait(woken);
    waiting.add(wait);
    CompletableFuture<Boolean> unlisted =
        woken.whenComplete((unused, failure) -> waiting.remove(wait));
    long left = deadlineNanos - System.nanoTime();
    var unused = woken.completeOnTimeout(false, left, TimeUnit.NANOSECONDS);
    boolean waits = false;
    try {
      Pages.Encoded page = Pages.read(reader, after, limit, tables -> source(tables.events()));
      waits = page.empty && left > 0 && !closing;
      if (!waits) {
        Replies.json(call, page.bytes);
        return;
      }
    } finally {
      if (!waits) {
        woken.complete(false);
        unanswered.remove(call);
      }
    }
    endOldestWaitIfTooMany();
    var unusedToo =
        unlisted.thenAcceptAsync(
            mayWait ->
                Replies.guard(
                    call,
                    () ->
                        answerOrWait(
                            call, after, limit, mayWait ? deadlineNanos : System.nanoTime())),
            threads);
  }
}
