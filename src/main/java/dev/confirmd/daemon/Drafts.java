package dev.confirmd.daemon;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.chain.ChainBlock;
import dev.confirmd.invoice.InvoiceEvent;
import dev.confirmd.payment.EventType;
import dev.confirmd.payment.PaymentEvent;
import dev.confirmd.payment.PaymentJson;
import dev.confirmd.payment.Terms;
import dev.confirmd.status.Problem;
import dev.confirmd.store.NewEvent;
import dev.confirmd.text.Show;
import dev.confirmd.webhook.Endpoint;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/** Turns what happened into events for the store, each addressed to the webhooks that take it. */
final class Drafts {
  private final Map<EventType, List<String>> takers = new EnumMap<>(EventType.class);

  Drafts(List<Endpoint> webhooks) {
    for (EventType type : EventType.values()) {
      takers.put(
          type,
          webhooks.stream().filter(webhook -> webhook.takes(type)).map(Endpoint::id).toList());
    }
  }

  NewEvent of(PaymentEvent event, PaymentJson json) {
    Double share = event.attackerShare();
    String key =
        Objects.toString(event.block(), "") + (share == null ? "" : " " + Show.plain(share));
    boolean quiet = event.payment().receipt().terms().origin() == Terms.Origin.HISTORICAL;
    return new NewEvent(
        event.type(),
        event.payment().id().toString(),
        key,
        () -> json.of(event),
        quiet ? List.of() : takers(event.type()));
  }

  NewEvent of(InvoiceEvent event) {
    return new NewEvent(
        event.type(),
        "invoice " + event.account().invoice().id(),
        Objects.toString(event.block(), ""),
        () -> event.account().toJson().toString(),
        takers(event.type()));
  }

  NewEvent aboutNode(EventType type, Network network, ChainBlock tip, List<Problem> problems) {
    ObjectNode data =
        JsonNodeFactory.instance
            .objectNode()
            .put("network", network.id())
            .put("height", tip.height())
            .put("tip_hash", tip.hash().toString());
    problems.stream().map(Problem::text).forEach(data.putArray("problems")::add);
    return new NewEvent(
        type, NodeAlarm.SUBJECT, tip.hash().toString(), data::toString, takers(type));
  }

  private List<String> takers(EventType type) {
    return requireNonNull(takers.get(type));
  }
}
