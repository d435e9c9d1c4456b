package dev.confirmd.web.api;

import com.fasterxml.jackson.databind.JsonNode;
import dev.confirmd.engine.commands.Commands;
import dev.confirmd.store.DeliveryLog;
import dev.confirmd.store.Page;
import dev.confirmd.store.StoreReader;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Parse;
import io.javalin.http.Context;
import java.time.InstantSource;
import java.util.function.Supplier;

/** What was sent to the webhooks, and sending again. */
record DeliveryRoutes(StoreReader reader, Supplier<Commands> commands, InstantSource clock) {
  void list(Context context) {
    Query query = new Query(context, "webhook_id", "event_id", "state", "limit", "cursor");
    String webhookId = query.get("webhook_id", Parse::trim).orElse(null);
    String eventId = query.get("event_id", Parse::trim).orElse(null);
    DeliveryLog.DeliveryState state =
        query
            .get("state", text -> Parse.choice(text, DeliveryLog.DeliveryState.values()))
            .orElse(null);
    long cursor = query.newestFirstCursor();
    Pages.reply(
        context,
        reader,
        cursor,
        query.limit(),
        tables ->
            (from, limit) -> tables.deliveryLog().page(webhookId, eventId, state, from, limit));
  }

  void redeliver(Context context) {
    String id = context.pathParam("id");
    if (context.req().getContentLengthLong() > "{}".length()) {
      throw new BadInput("this route takes no body: name one webhook as ?webhook_id=ID");
    }
    Commands leader = commands.get();
    String webhookId =
        new Query(context, "webhook_id").get("webhook_id", text -> text).orElse(null);
    Page<JsonNode> deliveries = leader.redeliver(id, webhookId, clock.instant());
    Replies.json(context.status(202), Replies.list(deliveries));
  }

  void test(Context context) {
    Query.requireNone(context);
    String id = context.pathParam("id");
    Replies.later(
        context,
        () -> commands.get().testWebhook(id),
        reply ->
            Replies.json(
                context,
                Replies.object()
                    .put("delivered", reply.delivered())
                    .put("outcome", reply.outcome())));
  }
}
