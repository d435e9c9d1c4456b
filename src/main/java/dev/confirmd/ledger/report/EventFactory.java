package dev.confirmd.ledger.report;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.base.Suppliers;
import com.google.common.collect.Iterables;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.ledger.chain.ChainBlock;
import dev.confirmd.ledger.event.Delivery;
import dev.confirmd.ledger.event.EventData;
import dev.confirmd.ledger.event.EventType;
import dev.confirmd.ledger.event.NewEvent;
import dev.confirmd.ledger.event.Recipient;
import dev.confirmd.ledger.event.Topic;
import dev.confirmd.ledger.event.Undelivered;
import dev.confirmd.ledger.invoice.Invoice;
import dev.confirmd.ledger.invoice.InvoiceEvent;
import dev.confirmd.ledger.payment.PaymentEvent;
import dev.confirmd.ledger.payment.PaymentTerms;
import dev.confirmd.ledger.payment.ReceivedOutput;
import dev.confirmd.text.Show;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Turns what happened into events, each with its JSON, its log line and its deliveries. */
public final class EventFactory {
  private final List<Recipient> configured;
  private final Supplier<List<Recipient>> registered;
  private final @Nullable String checkoutPages;

  /**
   * Makes a factory for these recipients.
   *
   * @param registered reads the recipients that were added through an API. They are offered only
   *     the events that concern an invoice.
   * @param checkoutPages what comes before the token in a page's address; null without a checkout
   */
  public EventFactory(
      List<Recipient> configured,
      Supplier<List<Recipient>> registered,
      @Nullable String checkoutPages) {
    this.configured = configured;
    this.registered = registered;
    this.checkoutPages = checkoutPages;
  }

  /** Whether any configured recipient takes events of this type. */
  public boolean isTaken(EventType type) {
    return configured.stream().anyMatch(recipient -> recipient.takes(Topic.of(type, "")));
  }

  /** Makes the events about what has happened, using {@code json} to write the payments. */
  public List<NewEvent> ofStep(
      List<PaymentEvent> payments, List<InvoiceEvent> invoices, PaymentJson json) {
    return new Batch(json, false).of(payments, invoices);
  }

  /** Makes the events that say how things stand after a restore. */
  public List<NewEvent> ofRestatements(
      List<PaymentEvent> payments, List<InvoiceEvent> invoices, PaymentJson json) {
    return new Batch(json, true).of(payments, invoices);
  }

  /**
   * Makes {@code node.lost} or {@code node.restored}.
   *
   * @param patience how long a node must be away to count as lost
   */
  public NewEvent ofNode(
      EventType type, Network network, ChainBlock tip, List<String> problems, Duration patience) {
    ObjectNode data =
        JsonNodeFactory.instance
            .objectNode()
            .put("network", network.id())
            .put("height", tip.height())
            .put("tip_hash", tip.hash().toString());
    problems.forEach(data.putArray("problems")::add);
    return ofAlarm(
        Topic.of(type, Topic.ABOUT_NODE),
        tip.hash(),
        data,
        type == EventType.NODE_LOST ? "no peer for " + Show.duration(patience) : "in sync again");
  }

  /** Makes {@code delivery.stalled} or {@code delivery.failed}. */
  public NewEvent ofUndelivered(EventType type, Undelivered lost) {
    return ofAlarm(
        Topic.of(type, Topic.aboutRecipient(lost.recipientId())),
        lost.lastSequence(),
        JsonNodeFactory.instance
            .objectNode()
            .put("webhook_id", lost.recipientId())
            .put("count", lost.count())
            .put("last_outcome", lost.lastOutcome()),
        Show.count(lost.count(), "event")
            + " for "
            + lost.recipientId()
            + ": "
            + lost.lastOutcome());
  }

  public NewEvent ofGapLimit(String watchId, int gapLimit) {
    return ofAlarm(
        Topic.of(EventType.WATCH_GAP_LIMIT, "watch " + watchId),
        gapLimit,
        JsonNodeFactory.instance.objectNode().put("watch_id", watchId).put("gap_limit", gapLimit),
        watchId + ": set the wallet's gap limit to " + gapLimit);
  }

  private NewEvent ofAlarm(Topic topic, Object key, ObjectNode data, String logLine) {
    return new NewEvent(
        topic,
        key.toString(),
        () -> new EventData.Whole(data.toString()),
        () -> logLine,
        deliveries(topic, configured));
  }

  private static List<Delivery> deliveries(Topic topic, Iterable<Recipient> recipients) {
    List<Delivery> deliveries = new ArrayList<>(1);
    for (Recipient recipient : recipients) {
      if (recipient.takes(topic)) {
        deliveries.add(recipient.deliveryOf(topic));
      }
    }
    return deliveries;
  }

  /** The events of one step, which share their writers and one reading of the recipients. */
  private final class Batch {
    private final PaymentJson json;
    private final LogLines lines;
    private final boolean restated;
    private final Supplier<Iterable<Recipient>> all =
        Suppliers.memoize(() -> Iterables.concat(configured, registered.get()));

    Batch(PaymentJson json, boolean restated) {
      this.json = json;
      this.lines = json.logLines();
      this.restated = restated;
    }

    List<NewEvent> of(List<PaymentEvent> payments, List<InvoiceEvent> invoices) {
      return Stream.concat(
              payments.stream().map(this::ofPayment), invoices.stream().map(this::ofInvoice))
          .toList();
    }

    private NewEvent ofPayment(PaymentEvent event) {
      ReceivedOutput received = event.payment().received();
      Double share = event.attackerShare();
      Topic topic =
          new Topic(
              event.type(),
              received.id().toString(),
              received.terms().invoiceId(),
              traits(received.isLate(), received.isDust(), event.deferred()));
      return make(
          topic,
          Objects.toString(event.block(), "") + (share == null ? "" : " " + Show.plain(share)),
          () -> json.of(event),
          () -> lines.of(event),
          received.terms().origin() != PaymentTerms.Origin.HISTORICAL);
    }

    private NewEvent ofInvoice(InvoiceEvent event) {
      Invoice invoice = event.balance().invoice();
      Topic topic =
          new Topic(
              event.type(),
              Topic.aboutInvoice(invoice.id()),
              invoice.id(),
              traits(invoice.late() || invoice.isCancelled(), false, false));
      return make(
          topic,
          Objects.toString(event.block(), ""),
          () ->
              new EventData.Whole(
                  new InvoiceJson(checkoutPages, json.forecasts()::of)
                      .of(event.balance())
                      .toString()),
          () -> LogLines.of(event.balance()),
          true);
    }

    private Set<Topic.Trait> traits(boolean late, boolean dust, boolean deferred) {
      Set<Topic.Trait> traits = EnumSet.allOf(Topic.Trait.class);
      traits.removeIf(
          trait ->
              !switch (trait) {
                case LATE -> late;
                case DUST -> dust;
                case DEFERRED -> deferred;
                case RESTATED -> restated;
              });
      return traits;
    }

    private NewEvent make(
        Topic topic,
        String key,
        Supplier<EventData> data,
        Supplier<String> logLine,
        boolean delivered) {
      List<Delivery> deliveries =
          delivered
              ? deliveries(topic, topic.invoiceId() == null ? configured : all.get())
              : List.of();
      return restated
          ? new NewEvent(
              topic,
              key,
              () -> data.get().plus("restated", true),
              () -> logLine.get() + " (restated after a restore)",
              deliveries)
          : new NewEvent(topic, key, data, logLine, deliveries);
    }
  }
}
