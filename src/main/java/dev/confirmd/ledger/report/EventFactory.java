package dev.confirmd.ledger.report;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.collect.Maps;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.ledger.chain.ChainBlock;
import dev.confirmd.ledger.chain.ChainView;
import dev.confirmd.ledger.event.EventType;
import dev.confirmd.ledger.event.NewEvent;
import dev.confirmd.ledger.event.Recipient;
import dev.confirmd.ledger.event.Undelivered;
import dev.confirmd.ledger.invoice.InvoiceEvent;
import dev.confirmd.ledger.payment.PaymentEvent;
import dev.confirmd.ledger.payment.PaymentRules;
import dev.confirmd.ledger.payment.PaymentTerms;
import dev.confirmd.ledger.payment.ReceivedOutput;
import dev.confirmd.text.Show;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Turns what happened into events, each with its JSON, its log line and those that take it. */
public final class EventFactory {

  private final Map<EventType, List<String>> takers;
  private final Map<EventType, List<String>> takersIfLate;
  private final Set<String> people;
  private final @Nullable String checkoutPages;

  /** Takes the checkout's pages as {@link InvoiceJson} does. */
  public EventFactory(List<Recipient> recipients, @Nullable String checkoutPages) {
    this.takers = takers(recipients, false);
    this.takersIfLate = takers(recipients, true);
    this.people =
        recipients.stream()
            .filter(Recipient::isPerson)
            .map(Recipient::id)
            .collect(Collectors.toSet());
    this.checkoutPages = checkoutPages;
  }

  private static Map<EventType, List<String>> takers(List<Recipient> recipients, boolean late) {
    return Maps.toMap(
        List.of(EventType.values()),
        type ->
            recipients.stream().filter(each -> each.takes(type, late)).map(Recipient::id).toList());
  }

  /** Whether anyone would be told of it. */
  public boolean isTaken(EventType type) {
    return !takersOf(type, false).isEmpty();
  }

  /** Takes the best chain as {@link PaymentJson} does. */
  public List<NewEvent> ofStep(
      List<PaymentEvent> payments,
      List<InvoiceEvent> invoices,
      PluginRouting plugins,
      PaymentRules rules,
      ChainView view,
      Instant now,
      BiFunction<Integer, Integer, List<ChainBlock>> chain) {
    PaymentJson json = new PaymentJson(rules, view, now, chain);
    LogLines lines = new LogLines(rules, view, json.histories(), now);
    InvoiceJson invoiceJson = new InvoiceJson(checkoutPages, json.forecasts()::of);
    return Stream.concat(
            payments.stream()
                .map(
                    event ->
                        alsoToPlugins(
                            ofPayment(event, json, lines),
                            event.deferred()
                                ? null
                                : event.payment().received().terms().invoiceId(),
                            false,
                            plugins)),
            invoices.stream()
                .map(
                    event ->
                        alsoToPlugins(
                            ofInvoice(event, invoiceJson),
                            event.balance().invoice().id(),
                            event.balance().invoice().late(),
                            plugins)))
        .toList();
  }

  /** Takes an event that {@link #ofStep} has made. */
  public NewEvent restated(NewEvent event) {
    return event.restated(withoutPeople(event.webhookIds()));
  }

  private List<String> withoutPeople(List<String> recipientIds) {
    return recipientIds.stream().filter(id -> !people.contains(id)).toList();
  }

  private static NewEvent alsoToPlugins(
      NewEvent event, @Nullable String invoiceId, boolean late, PluginRouting plugins) {
    return invoiceId == null
        ? event
        : event.alsoToPlugins(plugins.takersOf(event.type(), invoiceId, late), invoiceId);
  }

  private NewEvent ofPayment(PaymentEvent event, PaymentJson json, LogLines lines) {
    Double share = event.attackerShare();
    ReceivedOutput received = event.payment().received();
    List<String> takers =
        received.terms().origin() == PaymentTerms.Origin.HISTORICAL
            ? List.of()
            : takersOf(event.type(), received.isLate());
    NewEvent made =
        new NewEvent(
            event.type(),
            event.payment().id().toString(),
            Objects.toString(event.block(), "") + (share == null ? "" : " " + Show.plain(share)),
            () -> json.of(event),
            () -> lines.of(event),
            event.deferred() ? withoutPeople(takers) : takers);
    return received.isDust() ? made.aboutDust() : made;
  }

  private NewEvent ofInvoice(InvoiceEvent event, InvoiceJson json) {
    return new NewEvent(
        event.type(),
        NewEvent.aboutInvoice(event.balance().invoice().id()),
        Objects.toString(event.block(), ""),
        () -> json.of(event.balance()).toString(),
        () -> LogLines.of(event.balance()),
        takersOf(
            event.type(),
            event.balance().invoice().late() || event.balance().invoice().isCancelled()));
  }

  /** Takes how long a node must be away to count as lost. */
  public NewEvent ofNode(
      EventType type, Network network, ChainBlock tip, List<String> problems, Duration patience) {
    ObjectNode data =
        JsonNodeFactory.instance
            .objectNode()
            .put("network", network.id())
            .put("height", tip.height())
            .put("tip_hash", tip.hash().toString());
    problems.forEach(data.putArray("problems")::add);
    String line =
        type == EventType.NODE_LOST ? "no peer for " + Show.duration(patience) : "in sync again";
    return new NewEvent(
        type,
        NewEvent.ABOUT_NODE,
        tip.hash().toString(),
        data::toString,
        () -> line,
        takersOf(type, false));
  }

  /** Takes {@code delivery.stalled} or {@code delivery.failed}. */
  public NewEvent ofUndelivered(EventType type, Undelivered lost) {
    ObjectNode data =
        JsonNodeFactory.instance
            .objectNode()
            .put("webhook_id", lost.recipientId())
            .put("count", lost.count())
            .put("last_outcome", lost.lastOutcome());
    return new NewEvent(
        type,
        NewEvent.aboutRecipient(lost.recipientId()),
        Long.toString(lost.lastSequence()),
        data::toString,
        () ->
            Show.count(lost.count(), "event")
                + " for "
                + lost.recipientId()
                + ": "
                + lost.lastOutcome(),
        takersOf(type, false));
  }

  public NewEvent ofGapLimit(String watchId, int gapLimit) {
    ObjectNode data =
        JsonNodeFactory.instance.objectNode().put("watch_id", watchId).put("gap_limit", gapLimit);
    return new NewEvent(
        EventType.WATCH_GAP_LIMIT,
        "watch " + watchId,
        Integer.toString(gapLimit),
        data::toString,
        () -> watchId + ": set the wallet's gap limit to " + gapLimit,
        takersOf(EventType.WATCH_GAP_LIMIT, false));
  }

  private List<String> takersOf(EventType type, boolean late) {
    return requireNonNull((late ? takersIfLate : takers).get(type));
  }
}
