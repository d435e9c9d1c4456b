package dev.confirmd.web.api;

import com.fasterxml.jackson.databind.JsonNode;
import dev.confirmd.engine.commands.Commands;
import dev.confirmd.store.StoreReader;
import dev.confirmd.store.db.Page;
import dev.confirmd.store.outbox.DeliveryLog;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Parse;
import dev.confirmd.web.http.Query;
import java.time.InstantSource;
import java.util.Locale;
import java.util.Objects;
import java.util.function.Supplier;

/** Lists deliveries, redelivers events and tests webhooks. */
record DeliveryRoutes(StoreReader reader, Supplier<Commands> commands, InstantSource clock) {
  void list(Call call) {
    Query query = call.query("webhook_id", "event_id", "state", "limit", "cursor");
    String webhookId = query.get("webhook_id", Parse::trim).orElse(null);
    String eventId = query.get("event_id", Parse::trim).orElse(null);
    DeliveryLog.DeliveryState state =
        query
            .get("state", text -> Parse.choice(text, DeliveryLog.DeliveryState.values()))
            .orElse(null);
    long cursor = Call.newestFirstCursor(query);
    Pages.reply(
        call,
        reader,
        cursor,
        Call.limit(query),
        tables ->
            (from, limit) ->
                tables
                    .deliveryLog()
                    .page(webhookId, eventId, state, from, limit)
                    .map(DeliveryRoutes::json));
  }

  void redeliver(Call call) {
    String id = call.id();
    if (call.bodyLength() > "{}".length()) {
      throw new BadInput("this route takes no body: name one webhook as ?webhook_id=ID");
    }
    Commands leader = commands.get();
    String webhookId = call.query("webhook_id").get("webhook_id", text -> text).orElse(null);
    Page<JsonNode> deliveries =
        leader.redeliver(id, webhookId, clock.instant()).map(DeliveryRoutes::json);
    Replies.json(call.status(202), Replies.list(deliveries));
  }

  void test(Call call) {
    call.query();
    String id = call.id();
    Replies.later(
        call,
        commands.get().testWebhook(id),
        reply ->
            Replies.json(
                call,
                Replies.object()
                    .put("delivered", reply.delivered())
                    .put("outcome", reply.outcome())));
  }

  private static JsonNode json(DeliveryLog.Entry delivery) {
    DeliveryLog.Progress progress = delivery.progress();
    return Replies.object()
        .put("webhook_id", delivery.recipientId())
        .put("event_id", delivery.eventId())
        .put("sequence", delivery.sequence())
        .put("type", delivery.type().id())
        .put("state", progress.state().name().toLowerCase(Locale.ROOT))
        .put("attempts", progress.attempts())
        .put("last_outcome", progress.lastOutcome())
        .put("next_attempt_at", Objects.toString(progress.nextAttemptAt(), null));
  }
}
