package dev.confirmd.ledger.event;

import java.util.List;
import java.util.function.Supplier;

/**
 * An event that has no id or sequence yet. One step may have tens of thousands, so its texts are
 * written only when they are needed.
 *
 * @param subject what it is about, such as a payment's id. Events of one subject are sent in order.
 * @param key what else sets it apart from the subject's other events of its type, such as a block
 * @param data writes a JSON object
 * @param logLine writes what the log says of it, after its type
 * @param webhookIds where it is to be sent
 * @param pluginIds the plugins' webhooks that take it too, in order with the rest of {@code
 *     pluginLine}
 */
public record NewEvent(
    EventType type,
    String subject,
    String key,
    Supplier<String> data,
    Supplier<String> logLine,
    List<String> webhookIds,
    List<String> pluginIds,
    String pluginLine,
    Kind kind) {
  /** What sets an event apart from the usual ones of its type. */
  public enum Kind {
    ORDINARY,
    /** It is about a dust payment, of which a stranger can send very many. */
    DUST,
    /** Nothing has happened. It says how things stand after a restore. */
    RESTATED
  }

  /** The subject of every event about the node. */
  public static final String ABOUT_NODE = "node";

  public NewEvent(
      EventType type,
      String subject,
      String key,
      Supplier<String> data,
      Supplier<String> logLine,
      List<String> webhookIds) {
    this(type, subject, key, data, logLine, webhookIds, List.of(), subject, Kind.ORDINARY);
  }

  /** Its place in a webhook's backlog. News of dust goes last, unless it is a revocation. */
  public int urgency() {
    return kind == Kind.DUST && type.urgency() < EventType.MOST_URGENT
        ? EventType.LEAST_URGENT
        : type.urgency();
  }

  public NewEvent aboutDust() {
    return new NewEvent(
        type, subject, key, data, logLine, webhookIds, pluginIds, pluginLine, Kind.DUST);
  }

  /** The same as a restatement, for these webhooks. */
  public NewEvent restated(List<String> takers) {
    return new NewEvent(
        type,
        subject,
        key,
        () -> data.get().replaceFirst("}\\z", ",\"restated\":true}"),
        () -> logLine.get() + " (restated after a restore)",
        takers,
        pluginIds,
        pluginLine,
        Kind.RESTATED);
  }

  /** The subject of the events about a webhook or a notice. */
  public static String aboutRecipient(String id) {
    return "webhook " + id;
  }

  /** The subject of an invoice's events. */
  public static String aboutInvoice(String id) {
    return "invoice " + id;
  }

  /**
   * A plugin cannot tell a stale event from a new one, so an invoice and its payments share one
   * line.
   */
  public NewEvent alsoToPlugins(List<String> hookIds, String invoiceId) {
    return hookIds.isEmpty()
        ? this
        : new NewEvent(
            type, subject, key, data, logLine, webhookIds, hookIds, aboutInvoice(invoiceId), kind);
  }
}
