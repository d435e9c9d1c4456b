package dev.confirmd.web.api;

import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.base.Suppliers;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.engine.commands.Commands;
import dev.confirmd.engine.commands.Refusal;
import dev.confirmd.ledger.event.StoredEvent;
import dev.confirmd.ledger.event.Topic;
import dev.confirmd.ledger.invoice.Attention;
import dev.confirmd.ledger.invoice.InvoiceBalance;
import dev.confirmd.ledger.invoice.InvoiceRequest;
import dev.confirmd.ledger.invoice.InvoiceState;
import dev.confirmd.ledger.invoice.Review;
import dev.confirmd.ledger.payment.Forecasts;
import dev.confirmd.ledger.payment.PaymentRules;
import dev.confirmd.ledger.report.InvoiceJson;
import dev.confirmd.store.Store;
import dev.confirmd.store.StoreReader;
import dev.confirmd.store.tables.Invoices;
import dev.confirmd.text.Parse;
import dev.confirmd.web.http.Query;
import java.time.Instant;
import java.time.InstantSource;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Invoices. */
record InvoiceRoutes(
    StoreReader reader,
    Supplier<Commands> commands,
    Network network,
    PaymentRules rules,
    InstantSource chainClock,
    @Nullable String checkoutPages) {

  void list(Call call) {
    Query query =
        call.query(
            "state", "watch_id", "order_id", "attention", "cause", "search", "limit", "cursor");
    Invoices.Filter filter =
        new Invoices.Filter(
            query
                .get("order_id", text -> Parse.line(text, InvoiceRequest.MAX_ORDER_ID))
                .orElse(null),
            query.get("cause", InvoiceRoutes::cause).orElse(null),
            query.get("attention", Parse::bool).orElse(null),
            query.get("state", text -> Parse.choice(text, InvoiceState.values())).orElse(null),
            query.get("watch_id", Parse::trim).orElse(null),
            query
                .get("search", text -> Parse.line(text, InvoiceRequest.MAX_DESCRIPTION))
                .orElse(null));
    long cursor = Call.newestFirstCursor(query);
    Pages.reply(
        call,
        reader,
        cursor,
        Call.limit(query),
        tables -> {
          InvoiceJson json = writer(tables);
          return (from, limit) -> tables.invoices().page(filter, from, limit).map(json::of);
        });
  }

  private static Attention cause(String text) {
    return Parse.choice(text, Attention.values(), Attention::id);
  }

  void one(Call call) {
    Replies.json(call, read(call.id()));
  }

  void events(Call call) {
    Query query = call.query("limit", "cursor");
    String id = call.id();
    Pages.reply(
        call,
        reader,
        Call.newestFirstCursor(query),
        Call.limit(query),
        tables -> {
          if (tables.invoices().withoutPayments(id).isEmpty()) {
            throw Refusal.noSuch("invoice", id);
          }
          return (from, limit) ->
              tables.events().about(Topic.aboutInvoice(id), from, limit).map(StoredEvent::toJson);
        });
  }

  void resolve(Call call) {
    call.query();
    Body body = new Body(call, List.of("note", "attention"));
    String note =
        body.get("note", text -> Parse.line(text, Review.MAX_NOTE))
            .filter(text -> !text.isEmpty())
            .orElse(null);
    Attention seen = body.get("attention", InvoiceRoutes::cause).orElse(null);
    Instant now = chainClock.instant().truncatedTo(ChronoUnit.MILLIS);
    Replies.later(
        call,
        commands.get().resolveInvoice(call.id(), seen, note, now),
        resolved -> Replies.json(call, json(resolved)));
  }

  void cancel(Call call) {
    call.query();
    Replies.later(
        call,
        commands.get().cancelInvoice(call.id()),
        cancelled -> Replies.json(call, json(cancelled)));
  }

  private ObjectNode read(String id) {
    return reader
        .read(tables -> tables.invoices().find(id).map(writer(tables)::of))
        .orElseThrow(() -> Refusal.noSuch("invoice", id));
  }

  private InvoiceJson writer(Store.Tables tables) {
    Supplier<Forecasts> forecasts =
        Suppliers.memoize(() -> tables.forecasts(rules, chainClock.instant()));
    return new InvoiceJson(checkoutPages, payment -> forecasts.get().of(payment));
  }

  /**
   * Returns the invoice as JSON. Only a processing invoice has a forecast, so only that state needs
   * a database read.
   */
  private ObjectNode json(InvoiceBalance made) {
    return made.invoice().state() == InvoiceState.PROCESSING
        ? read(made.invoice().id())
        : new InvoiceJson(checkoutPages, payment -> Optional.empty()).of(made);
  }

  void create(Call call) {
    call.query();
    InvoiceRequest request = InvoiceBody.read(call, network, rules.policies().keySet());
    Replies.later(
        call,
        commands.get().createInvoice(request),
        created -> Replies.created(call, created, json(created.value())));
  }
}
