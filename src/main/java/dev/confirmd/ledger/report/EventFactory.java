package dev.confirmd.ledger.report;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.base.Suppliers;
import com.google.common.collect.Iterables;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.ledger.chain.ChainBlock;
import dev.confirmd.ledger.chain.Divergence;
import dev.confirmd.ledger.event.Delivery;
import dev.confirmd.ledger.event.EventData;
import dev.confirmd.ledger.event.EventType;
import dev.confirmd.ledger.event.NewEvent;
import dev.confirmd.ledger.event.Outage;
import dev.confirmd.ledger.event.Recipient;
import dev.confirmd.ledger.event.Topic;
import dev.confirmd.ledger.event.Undelivered;
import dev.confirmd.ledger.invoice.Attention;
import dev.confirmd.ledger.invoice.Invoice;
import dev.confirmd.ledger.invoice.InvoiceEvent;
import dev.confirmd.ledger.payment.PaymentEvent;
import dev.confirmd.ledger.payment.PaymentTerms;
import dev.confirmd.ledger.payment.PaymentsAtStake;
import dev.confirmd.ledger.payment.ReceivedOutput;
import dev.confirmd.text.Show;
import java.time.Instant;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Turns what happened into events, each with its JSON, its log line and its deliveries. */
public final class EventFactory {
  private static final int MOST_PAYMENT_IDS = 100;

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
    return new Batch(json, false, payments, invoices).events();
  }

  /** Makes the events that say how things stand after a restore. */
  public List<NewEvent> ofRestatements(
      List<PaymentEvent> payments, List<InvoiceEvent> invoices, PaymentJson json) {
    return new Batch(json, true, payments, invoices).events();
  }

  /**
   * Makes {@code node.lost} or {@code node.restored}.
   *
   * @param outage null if the node is restored
   */
  public NewEvent ofNode(
      @Nullable Outage outage, Network network, ChainBlock tip, List<String> problems) {
    ObjectNode data = chainData(network, tip);
    problems.forEach(data.putArray("problems")::add);
    if (outage == null) {
      return ofAlarm(
          Topic.of(EventType.NODE_RESTORED, Topic.ABOUT_NODE), tip.hash(), data, "in sync again");
    }
    return ofAlarm(
        Topic.of(EventType.NODE_LOST, Topic.ABOUT_NODE),
        tip.hash(),
        data.put("reason", outage.id()),
        switch (outage) {
          case DISCONNECTED -> "no peer for " + Show.duration(outage.patience());
          case OUT_OF_SYNC -> "out of sync for " + Show.duration(outage.patience());
          case NO_BLOCKS -> "no block for over " + Show.duration(Outage.LONGEST_GAP);
        });
  }

  public NewEvent ofDiverged(PaymentsAtStake atStake, Network network, ChainBlock tip) {
    Divergence branch = atStake.branch();
    ObjectNode data =
        chainData(network, tip)
            .put("peer", branch.peer())
            .put("fork_height", branch.forkHeight())
            .put("branch_height", branch.tip().height())
            .put("branch_tip_hash", branch.tip().hash().toString())
            .put("summary", atStake.describe())
            .put("payment_count", atStake.payments().size());
    ArrayNode ids = data.putArray("payment_ids");
    atStake.payments().stream()
        .limit(MOST_PAYMENT_IDS)
        .forEach(payment -> ids.add(payment.id().toString()));
    return ofAlarm(
        Topic.of(EventType.NODE_DIVERGED, Topic.ABOUT_BRANCH),
        branch.tip().hash(),
        data,
        branch.peer() + " is on another branch. " + atStake.describe());
  }

  public NewEvent ofRejoined(Network network, ChainBlock tip) {
    return ofAlarm(
        Topic.of(EventType.NODE_REJOINED, Topic.ABOUT_BRANCH),
        tip.hash(),
        chainData(network, tip),
        "no node is on another branch");
  }

  private static ObjectNode chainData(Network network, ChainBlock tip) {
    return JsonNodeFactory.instance
        .objectNode()
        .put("network", network.id())
        .put("height", tip.height())
        .put("tip_hash", tip.hash().toString());
  }

  /**
   * Makes {@code database.rolled_back}.
   *
   * @param at goes into the id, so that it differs from that of an earlier report which the loss
   *     took with it
   */
  public NewEvent ofRollback(String cause, Instant at) {
    return ofAlarm(
        Topic.of(EventType.DATABASE_ROLLED_BACK, "database"),
        at,
        JsonNodeFactory.instance.objectNode().put("cause", cause),
        cause);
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
    private final Supplier<Iterable<Recipient>> all = Suppliers.memoize(this::allRecipients);
    private final List<PaymentEvent> payments;
    private final List<InvoiceEvent> invoices;

    Batch(
        PaymentJson json,
        boolean restated,
        List<PaymentEvent> payments,
        List<InvoiceEvent> invoices) {
      this.payments = payments;
      this.invoices = invoices;
      this.json = json;
      this.lines = json.logLines();
      this.restated = restated;
    }

    private Iterable<Recipient> allRecipients() {
      List<Recipient> added = registered.get();
      added.forEach(recipient -> recipient.expect(this::invoiceIds));
      return Iterables.concat(configured, added);
    }

    private Stream<String> invoiceIds() {
      return Stream.concat(
          payments.stream()
              .flatMap(event -> Stream.ofNullable(event.payment().received().terms().invoiceId())),
          invoices.stream().map(event -> event.balance().invoice().id()));
    }

    List<NewEvent> events() {
      Set<String> paidOrRevoked =
          invoices.stream()
              .filter(
                  event ->
                      event.type() == EventType.INVOICE_PAID
                          || event.type() == EventType.INVOICE_REVOKED)
              .map(event -> event.balance().invoice().id())
              .collect(Collectors.toSet());
      return Stream.concat(
              payments.stream().map(this::ofPayment),
              invoices.stream().flatMap(event -> ofInvoice(event, paidOrRevoked).stream()))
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
              traits(received.isLate(), received.isDust(), event.deferred(), false));
      return make(
          topic,
          Objects.toString(event.block(), "") + (share == null ? "" : " " + Show.plain(share)),
          () -> json.of(event),
          () -> lines.of(event),
          received.terms().origin() != PaymentTerms.Origin.HISTORICAL);
    }

    private Optional<NewEvent> ofInvoice(InvoiceEvent event, Set<String> paidOrRevoked) {
      Invoice invoice = event.balance().invoice();
      Attention attention = invoice.review().attention();
      boolean echo =
          event.type() == EventType.INVOICE_ATTENTION
              && paidOrRevoked.contains(invoice.id())
              && (attention == Attention.REVOKED || attention == Attention.LATE);
      Topic topic =
          new Topic(
              event.type(),
              Topic.aboutInvoice(invoice.id()),
              invoice.id(),
              traits(invoice.late() || invoice.isCancelled(), false, false, echo));
      if (event.type().isOnRequest()
          && !isTaken(event.type())
          && deliveries(topic, all.get()).isEmpty()) {
        return Optional.empty();
      }
      return Optional.of(
          make(
              topic,
              Objects.toString(event.block(), ""),
              () ->
                  new EventData.Whole(
                      new InvoiceJson(checkoutPages, json.forecasts()::of)
                          .of(event.balance())
                          .toString()),
              () -> LogLines.of(event.balance()),
              true));
    }

    private Set<Topic.Trait> traits(boolean late, boolean dust, boolean deferred, boolean echo) {
      Set<Topic.Trait> traits = EnumSet.allOf(Topic.Trait.class);
      traits.removeIf(
          trait ->
              !switch (trait) {
                case LATE -> late;
                case DUST -> dust;
                case DEFERRED -> deferred;
                case RESTATED -> restated;
                case ECHO -> echo;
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
