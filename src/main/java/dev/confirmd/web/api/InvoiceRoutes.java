package dev.confirmd.web.api;

import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.base.Suppliers;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.engine.commands.Commands;
import dev.confirmd.engine.commands.Refusal;
import dev.confirmd.ledger.invoice.InvoiceBalance;
import dev.confirmd.ledger.invoice.InvoiceRequest;
import dev.confirmd.ledger.invoice.InvoiceState;
import dev.confirmd.ledger.payment.Forecasts;
import dev.confirmd.ledger.payment.PaymentRules;
import dev.confirmd.ledger.report.InvoiceJson;
import dev.confirmd.store.Store;
import dev.confirmd.store.StoreReader;
import dev.confirmd.text.Parse;
import dev.confirmd.web.http.Query;
import java.time.InstantSource;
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
    Query query = call.query("state", "watch_id", "search", "limit", "cursor");
    InvoiceState state =
        query.get("state", text -> Parse.choice(text, InvoiceState.values())).orElse(null);
    String watchId = query.get("watch_id", Parse::trim).orElse(null);
    String search =
        query.get("search", text -> Parse.line(text, InvoiceRequest.MAX_DESCRIPTION)).orElse(null);
    long cursor = Call.newestFirstCursor(query);
    Pages.reply(
        call,
        reader,
        cursor,
        Call.limit(query),
        tables -> {
          InvoiceJson json = writer(tables);
          return (from, limit) ->
              tables.invoices().page(state, watchId, search, from, limit).map(json::of);
        });
  }

  void one(Call call) {
    Replies.json(call, read(call.id()));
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
