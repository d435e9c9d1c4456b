package dev.confirmd.ledger.event;

import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * All that a recipient may consider in choosing whether and how to take an event.
 *
 * @param subject what the event is about, such as a payment's id
 * @param invoiceId the invoice that it concerns, itself or through a payment
 */
public record Topic(EventType type, String subject, @Nullable String invoiceId, Set<Trait> traits) {
  /** What can set an event apart from the others of its type. */
  public enum Trait {
    /** The money came after its invoice had expired or was cancelled. */
    LATE,
    /** The payment is dust, of which a stranger can send very many. */
    DUST,
    /** The payment is dust that was deferred, and is reported long after it was mined. */
    DEFERRED,
    /** The event reports no change. It restates the present state after a restore. */
    RESTATED,
    /**
     * The event asks for attention to a revocation or to late money, which another event reports
     * too.
     */
    ECHO
  }

  /** The subject of every event about the node. */
  public static final String ABOUT_NODE = "node";

  /** The subject of the events about a node that follows another branch. */
  public static final String ABOUT_BRANCH = "branch";

  /** The topic of an event that concerns no invoice, and has no traits. */
  public static Topic of(EventType type, String subject) {
    return new Topic(type, subject, null, Set.of());
  }

  /** The subject of the events about a webhook or a notice. */
  public static String aboutRecipient(String id) {
    return "webhook " + id;
  }

  /** The subject of an invoice's events. */
  public static String aboutInvoice(String id) {
    return "invoice " + id;
  }

  public boolean is(Trait trait) {
    return traits.contains(trait);
  }

  /** The event's place in a backlog. News of dust goes last, unless it is a revocation. */
  public int urgency() {
    return is(Trait.DUST) && !is(Trait.RESTATED) && type.urgency() < EventType.MOST_URGENT
        ? EventType.LEAST_URGENT
        : type.urgency();
  }
}
