package dev.confirmd.web.http;

import com.google.common.base.Ascii;
import dev.confirmd.text.Show;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The requests of shops' plugins that were refused lately, for the log and the status page.
 * Refusals of one kind are counted together, so that a harmless one that comes often hides no
 * other. Thread-safe.
 */
public final class RefusalLog {
  private static final Logger log = LoggerFactory.getLogger(RefusalLog.class);
  private static final int KINDS_FOR_A_STORE = 10;
  private static final int MAX_REQUEST = 120;
  private static final Duration LOG_EVERY = Duration.ofMinutes(1);
  private static final Duration KEPT_FOR = Duration.ofDays(1);

  /**
   * The refusals of one kind.
   *
   * @param storeId null if the request had no valid key, and named no store
   * @param request the method and path; null if it had no valid key
   * @param reason that of the newest
   */
  public record Entry(
      @Nullable String storeId,
      @Nullable String request,
      int status,
      String reason,
      long count,
      Instant lastAt) {}

  /**
   * Requests without a key are kept apart from a store's own, so that a stranger cannot push those
   * out.
   */
  private record Caller(@Nullable String storeId, boolean hasKey) {}

  private record Kind(@Nullable String request, int status, String reason) {}

  private record Kept(Entry entry, Instant loggedAt) {}

  private final InstantSource clock;
  private final Map<Caller, Map<Kind, Kept>> callers = new HashMap<>();

  /** Takes a clock that never goes back. */
  public RefusalLog(InstantSource clock) {
    this.clock = clock;
  }

  /** Records a request that had its store's key. */
  public void add(String storeId, String request, int status, String reason) {
    String shown = Show.oneLine(Ascii.truncate(request, MAX_REQUEST, "..."));
    add(new Caller(storeId, true), shown, status, Show.oneLine(reason));
  }

  /** Records a request that had no valid key. The reason must not depend on what it sent. */
  public void addStrangers(@Nullable String storeId, int status, String reason) {
    add(new Caller(storeId, false), null, status, reason);
  }

  private synchronized void add(
      Caller caller, @Nullable String request, int status, String reason) {
    Instant now = clock.instant();
    Map<Kind, Kept> kinds = callers.computeIfAbsent(caller, unused -> new LinkedHashMap<>());
    // Reasons that differ only in a number or in a quoted value are of one kind.
    Kind kind = new Kind(request, status, reason.replaceAll("\\B'[^']*'|\\d+", ""));
    Kept earlier = kinds.remove(kind);
    Entry entry =
        new Entry(
            caller.storeId(),
            request,
            status,
            reason,
            earlier == null ? 1 : earlier.entry().count() + 1,
            now);
    if (kinds.size() == KINDS_FOR_A_STORE) {
      // It takes the oldest kind's place and that kind's quiet minute, so new kinds cannot flood
      // the log.
      earlier = kinds.remove(kinds.keySet().iterator().next());
    }
    if (earlier != null && now.isBefore(earlier.loggedAt().plus(LOG_EVERY))) {
      kinds.put(kind, new Kept(entry, earlier.loggedAt()));
      return;
    }
    kinds.put(kind, new Kept(entry, now));
    log.warn(
        "{}: refused {}{}: {}",
        caller.storeId() == null ? "A plugin" : "Store " + caller.storeId(),
        Objects.requireNonNullElse(request, "a request without a valid key"),
        entry.count() > 1 ? " (" + entry.count() + " times so far)" : "",
        reason);
  }

  /** Those of the last day, newest first. */
  public synchronized List<Entry> recent() {
    Instant since = clock.instant().minus(KEPT_FOR);
    return callers.values().stream()
        .flatMap(kinds -> kinds.values().stream())
        .map(Kept::entry)
        .filter(entry -> entry.lastAt().isAfter(since))
        .sorted(Comparator.comparing(Entry::lastAt).reversed())
        .toList();
  }
}
