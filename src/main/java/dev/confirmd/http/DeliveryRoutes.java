package dev.confirmd.http;

import com.fasterxml.jackson.databind.JsonNode;
import dev.confirmd.store.DeliveryLog;
import dev.confirmd.store.Event;
import dev.confirmd.store.Page;
import dev.confirmd.store.Reader;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Parse;
import dev.confirmd.webhook.Endpoint;
import io.javalin.http.Context;
import java.time.InstantSource;
import java.util.List;
import java.util.function.Supplier;

/** What was sent to the webhooks, and sending again. */
record DeliveryRoutes(Reader reader, Supplier<Writes> writes, InstantSource clock) {
  void list(Context context) {
    Query query = new Query(context, "webhook_id", "event_id", "state", "limit", "cursor");
    String webhookId = query.get("webhook_id", Parse::trim).orElse(null);
    String eventId = query.get("event_id", Parse::trim).orElse(null);
    DeliveryLog.DeliveryState state =
        query
            .get("state", text -> Parse.choice(text, DeliveryLog.DeliveryState.values()))
            .orElse(null);
    long cursor = query.newestFirstCursor();
    int limit = query.limit();
    Replies.json(
        context,
        Replies.list(
            reader.read(
                tables -> tables.deliveryLog().page(webhookId, eventId, state, cursor, limit)),
            item -> item));
  }

  void redeliver(Context context) {
    String id = context.pathParam("id");
    if (context.req().getContentLengthLong() > "{}".length()) {
      throw new BadInput("this route takes no body: name one webhook as ?webhook_id=ID");
    }
    Writes leader = writes.get();
    List<Endpoint> chosen =
        new Query(context, "webhook_id")
            .get("webhook_id", text -> List.of(endpoint(text)))
            .orElse(leader.dispatcher().endpoints());
    // In one transaction, so that the event cannot be superseded between the check and the queue.
    Page<JsonNode> deliveries =
        leader
            .store()
            .write(
                tables -> {
                  Event event =
                      tables.events().find(id).orElseThrow(() -> Refusal.noSuch("event", id));
                  if (event.supersededBy() != null) {
                    throw Refusal.clash(
                        "This event was taken back by "
                            + event.supersededBy()
                            + ", and is never sent again.");
                  }
                  List<Endpoint> takers =
                      chosen.stream().filter(endpoint -> endpoint.takes(event.type())).toList();
                  if (takers.isEmpty()) {
                    throw Refusal.clash(
                        "Nothing was sent: "
                            + event.type().id()
                            + " is not among the events that "
                            + (chosen.size() == 1 ? chosen.get(0).id() : "any webhook")
                            + " is configured to take.");
                  }
                  takers.forEach(
                      endpoint -> tables.deliveries().again(event, endpoint.id(), clock.instant()));
                  return tables
                      .deliveryLog()
                      .page(null, id, null, Long.MAX_VALUE, Integer.MAX_VALUE - 1);
                });
    leader.dispatcher().wake();
    Replies.json(context.status(202), Replies.list(deliveries, item -> item));
  }

  void test(Context context) {
    Endpoint endpoint = endpoint(context.pathParam("id"));
    Replies.later(
        context,
        () -> writes.get().dispatcher().test(endpoint),
        reply ->
            Replies.json(
                context,
                Replies.object()
                    .put("delivered", reply.delivered())
                    .put("outcome", reply.outcome())));
  }

  private Endpoint endpoint(String id) {
    return writes.get().dispatcher().endpoints().stream()
        .filter(endpoint -> endpoint.id().equals(id))
        .findFirst()
        .orElseThrow(() -> Refusal.noSuch("webhook", id));
  }
}
