package dev.confirmd.outbound.notice;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import com.google.common.collect.Iterables;
import dev.confirmd.ledger.event.EventType;
import dev.confirmd.ledger.event.StoredEvent;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.UnaryOperator;

/**
 * What a person is sent.
 *
 * @param title one line of ASCII
 */
public record Message(String title, String text, boolean urgent) {
  private static final int MAX_SENTENCES = 10;

  /**
   * Leaves room for the closing summary within 4,096 bytes, above which ntfy turns a message into
   * an attachment.
   */
  private static final int MAX_BYTES = 3_000;

  private static final DateTimeFormatter TIME =
      DateTimeFormatter.ofPattern("uuuu-MM-dd HH:mm 'UTC'", Locale.ROOT).withZone(ZoneOffset.UTC);

  public static Message testOf(String noticeId) {
    return new Message("confirmd: a test", "This is a test of the notice " + noticeId + ".", false);
  }

  /**
   * Builds a message that describes the most urgent events, and counts the rest.
   *
   * @param whole loads an event with its data
   */
  static Message of(List<StoredEvent> events, UnaryOperator<StoredEvent> whole) {
    List<StoredEvent> ranked =
        events.stream()
            .sorted(
                Comparator.<StoredEvent>comparingInt(event -> -event.type().urgency())
                    .thenComparing(event -> event.type() != EventType.INVOICE_REVOKED)
                    .thenComparingLong(StoredEvent::sequence))
            .toList();
    // In the order of the events, so that the last sentence about a subject is the newest.
    Map<Long, String> told = new TreeMap<>();
    int bytes = 0;
    boolean late = false;
    for (StoredEvent event : Iterables.limit(ranked, MAX_SENTENCES)) {
      StoredEvent full = whole.apply(event);
      late |= Sentences.isOfLateMoney(full);
      String line = TIME.format(event.timestamp()) + ": " + Sentences.of(full);
      bytes += line.getBytes(UTF_8).length + 2;
      if (bytes > MAX_BYTES) {
        break;
      }
      told.put(event.sequence(), line);
    }
    EventType first = ranked.get(0).type();
    return new Message(
        "confirmd: "
            + (late && (first.urgency() == 0 || first == EventType.INVOICE_ATTENTION)
                ? "money came late"
                : Sentences.headline(first))
            + (events.size() > 1 ? ", and " + (events.size() - 1) + " more" : ""),
        String.join("\n\n", told.values()) + count(ranked.subList(told.size(), ranked.size())),
        late || first.urgency() > 0);
  }

  private static String count(List<StoredEvent> rest) {
    Map<EventType, Long> counts = new EnumMap<>(EventType.class);
    rest.forEach(event -> counts.merge(event.type(), 1L, Long::sum));
    return rest.isEmpty()
        ? ""
        : counts.entrySet().stream()
            .map(count -> count.getValue() + " " + count.getKey().id())
            .collect(
                joining(
                    ", ", "\n\nThere are " + rest.size() + " more, which /v1/events lists: ", "."));
  }
}
