package dev.confirmd.http;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.Tx;
import dev.confirmd.descriptor.Address;
import dev.confirmd.invoice.InvoiceBalance;
import dev.confirmd.invoice.InvoiceRequest;
import dev.confirmd.invoice.InvoiceState;
import dev.confirmd.report.InvoiceJson;
import dev.confirmd.shop.Commands;
import dev.confirmd.shop.Created;
import dev.confirmd.shop.Refusal;
import dev.confirmd.store.StoreReader;
import dev.confirmd.text.Parse;
import io.javalin.http.Context;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/** Invoices. */
record InvoiceRoutes(
    StoreReader reader, Supplier<Commands> commands, Network network, Set<String> policies) {
  /** How long a request waits for a catch-up, and how often it looks. */
  private static final Duration PATIENCE = Duration.ofSeconds(5);

  private static final Executor SOON =
      CompletableFuture.delayedExecutor(100, TimeUnit.MILLISECONDS);

  void list(Context context) {
    Query query = new Query(context, "state", "watch_id", "limit", "cursor");
    InvoiceState state =
        query.get("state", text -> Parse.choice(text, InvoiceState.values())).orElse(null);
    String watchId = query.get("watch_id", Parse::trim).orElse(null);
    long cursor = query.newestFirstCursor();
    Pages.reply(
        context,
        reader,
        cursor,
        query.limit(),
        tables ->
            (from, limit) ->
                tables.invoices().page(state, watchId, from, limit).map(InvoiceJson::of));
  }

  void one(Context context) {
    String id = context.pathParam("id");
    Replies.json(
        context,
        reader
            .read(tables -> tables.invoices().find(id))
            .map(InvoiceJson::of)
            .orElseThrow(() -> Refusal.noSuch("invoice", id)));
  }

  void create(Context context) {
    Query.requireNone(context);
    Body body =
        new Body(
            context,
            List.of(
                "id",
                "amount_sats",
                "address",
                "watch_id",
                "expires_in",
                "confirm_within",
                "policy",
                "metadata"));
    InvoiceRequest request =
        new InvoiceRequest(
            body.get("id", Parse::id)
                .orElseGet(() -> "inv_" + UUID.randomUUID().toString().replace("-", "")),
            body.get("amount_sats", text -> Parse.whole(text, 1, Tx.MAX_SATS))
                .orElseThrow(
                    () -> body.fault("amount_sats is missing: give the amount in satoshis")),
            body.get("address", text -> Address.parse(text, network).text()).orElse(null),
            body.get("watch_id", Parse::id).orElse(null),
            body.duration("expires_in", Parse::positiveDuration)
                .orElse(InvoiceRequest.DEFAULT_EXPIRY),
            body.duration("confirm_within", Parse::duration).orElse(null),
            body.get("policy", text -> Parse.oneOf(text, policies)).orElse(null),
            body.metadata());
    if ((request.address() == null) == (request.watchId() == null)) {
      throw body.fault(
          "give either an address, or the watch_id of a descriptor to take the next address from");
    }
    Replies.later(
        context,
        () -> create(request, System.nanoTime() + PATIENCE.toNanos()),
        created -> Replies.created(context, created, InvoiceJson.of(created.value())));
  }

  private CompletableFuture<Created<InvoiceBalance>> create(
      InvoiceRequest request, long deadlineNanos) {
    return commands
        .get()
        .createInvoice(request)
        .exceptionallyCompose(
            failure ->
                failure instanceof Refusal refusal
                        && refusal.reason() == Refusal.Reason.CATCHING_UP
                        && System.nanoTime() - deadlineNanos < 0
                    ? CompletableFuture.runAsync(() -> {}, SOON)
                        .thenCompose(later -> create(request, deadlineNanos))
                    : CompletableFuture.failedFuture(failure));
  }
}
