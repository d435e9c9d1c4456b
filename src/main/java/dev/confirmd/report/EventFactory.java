package dev.confirmd.report;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.collect.Maps;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.chain.ChainBlock;
import dev.confirmd.chain.ChainView;
import dev.confirmd.event.EventType;
import dev.confirmd.event.NewEvent;
import dev.confirmd.invoice.InvoiceEvent;
import dev.confirmd.payment.PaymentEvent;
import dev.confirmd.payment.PaymentRules;
import dev.confirmd.payment.PaymentTerms;
import dev.confirmd.text.Show;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.BiFunction;
import java.util.function.Function;

/**
 * Turns what happened into events, each with its JSON, its log line and the webhooks that take it.
 */
public final class EventFactory {
  /** The subject of every event about the node. */
  public static final String NODE = "node";

  private final Map<EventType, List<String>> webhookIds;

  /** Takes the ids of the webhooks that each type goes to. */
  public EventFactory(Function<EventType, List<String>> webhookIds) {
    this.webhookIds = Maps.toMap(List.of(EventType.values()), webhookIds::apply);
  }

  /** Takes the best chain as {@link PaymentJson} does. */
  public List<NewEvent> ofPayments(
      List<PaymentEvent> events,
      PaymentRules rules,
      ChainView view,
      Instant now,
      BiFunction<Integer, Integer, List<ChainBlock>> chain) {
    PaymentJson json = new PaymentJson(rules, view, now, chain);
    LogLines lines = new LogLines(rules, view, json.histories(), now);
    return events.stream().map(event -> ofPayment(event, json, lines)).toList();
  }

  private NewEvent ofPayment(PaymentEvent event, PaymentJson json, LogLines lines) {
    Double share = event.attackerShare();
    boolean quiet = event.payment().received().terms().origin() == PaymentTerms.Origin.HISTORICAL;
    return new NewEvent(
        event.type(),
        event.payment().id().toString(),
        Objects.toString(event.block(), "") + (share == null ? "" : " " + Show.plain(share)),
        () -> json.of(event),
        () -> lines.of(event),
        quiet ? List.of() : webhooksFor(event.type()));
  }

  public NewEvent ofInvoice(InvoiceEvent event) {
    return new NewEvent(
        event.type(),
        "invoice " + event.balance().invoice().id(),
        Objects.toString(event.block(), ""),
        () -> InvoiceJson.of(event.balance()).toString(),
        () -> LogLines.of(event.balance()),
        webhooksFor(event.type()));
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
        type, NODE, tip.hash().toString(), data::toString, () -> line, webhooksFor(type));
  }

  private List<String> webhooksFor(EventType type) {
    return requireNonNull(webhookIds.get(type));
  }
}
