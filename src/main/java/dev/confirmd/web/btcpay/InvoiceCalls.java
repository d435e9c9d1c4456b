package dev.confirmd.web.btcpay;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.util.RawValue;
import com.google.common.base.Utf8;
import com.google.common.collect.Iterators;
import com.google.common.collect.Lists;
import dev.confirmd.ledger.invoice.Invoice;
import dev.confirmd.ledger.invoice.InvoiceBalance;
import dev.confirmd.ledger.invoice.InvoiceRequest;
import dev.confirmd.ledger.invoice.InvoiceState;
import dev.confirmd.store.Store;
import dev.confirmd.store.db.Page;
import dev.confirmd.store.tables.PluginRecords;
import dev.confirmd.text.Parse;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.LongFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A store's invoices. */
record InvoiceCalls(Greenfield.Sources sources) {
  private static final int USUAL_TAKE = 100;
  private static final int MAX_LIST_BYTES = 1 << 20;
  private static final int MAX_ORDER_IDS = 20;
  private static final int READ_AT_ONCE = 200;

  CompletableFuture<JsonNode> create(StoreCall call) {
    InvoiceRequest request = NewInvoice.read(call.body(), call.store());
    return sources
        .commands()
        .get()
        .createInvoice(request)
        .thenApply(
            created ->
                new InvoiceForms(created.value(), false, false)
                    .invoice(sources.checkoutPages().get()));
  }

  JsonNode one(StoreCall call) {
    return json(find(call), call);
  }

  JsonNode paymentMethods(StoreCall call) {
    return find(call).paymentMethods(!call.flag("onlyAccountedPayments", true));
  }

  CompletableFuture<JsonNode> setMetadata(StoreCall call) {
    Invoice invoice = find(call).balance().invoice();
    if (!call.body().has("metadata")) {
      return CompletableFuture.completedFuture(one(call));
    }
    String metadata = call.body().metadata();
    String orderId = NewInvoice.orderIdIn(call.body());
    return sources
        .commands()
        .get()
        .write(tables -> tables.invoices().setMetadata(invoice.id(), metadata, orderId))
        .thenApplyAsync(changed -> one(call));
  }

  CompletableFuture<JsonNode> mark(StoreCall call) {
    Invoice invoice = find(call).balance().invoice();
    if (!call.body().require("status", "Invalid"::equalsIgnoreCase)) {
      throw ApiError.in(
          "status", "an invoice can be marked Invalid alone. Only safe money settles one");
    }
    return sources
        .commands()
        .get()
        .cancelInvoice(invoice.id())
        .thenApplyAsync(cancelled -> one(call));
  }

  /**
   * An archived invoice is only left out of lists. It can still be paid, and its events are still
   * sent.
   */
  CompletableFuture<JsonNode> archive(StoreCall call, boolean archived) {
    String id = find(call).balance().invoice().id();
    return sources
        .commands()
        .get()
        .write(tables -> tables.plugins().setArchived(id, archived))
        .thenApplyAsync(done -> one(call));
  }

  /** Newest first. */
  JsonNode list(StoreCall call) {
    List<String> statuses =
        call.parameters("status").stream()
            .map(
                text ->
                    Parse.choice(
                        text, InvoiceStatus.STATUSES.toArray(String[]::new), Function.identity()))
            .toList();
    long from = call.number("startDate", 0);
    long to = call.number("endDate", Long.MAX_VALUE);
    long skip = call.number("skip", 0);
    long take = call.number("take", USUAL_TAKE);
    boolean inSync = sources.isInSync();
    return sources.read(
        tables -> {
          ArrayNode found = JsonNodeFactory.instance.arrayNode();
          long skipped = 0;
          long bytes = 0;
          for (Iterator<List<Invoice>> each =
                  Iterators.partition(candidates(call, tables), READ_AT_ONCE);
              found.size() < take && each.hasNext(); ) {
            List<Invoice> some = each.next();
            Map<String, PluginRecords.Marks> marks = tables.plugins().marksOf(some);
            List<Invoice> chosen = new ArrayList<>();
            for (Invoice invoice : some) {
              long made = invoice.createdAt().getEpochSecond();
              if (made >= from
                  && made <= to
                  && (statuses.isEmpty()
                      || statuses.contains(
                          InvoiceStatus.of(invoice, showsGoodNews(invoice, inSync, marks))))
                  && skipped++ >= skip
                  && found.size() + chosen.size() < take) {
                chosen.add(invoice);
              }
            }
            for (InvoiceBalance balance : tables.invoices().balances(chosen)) {
              String text = json(forms(balance, inSync, marks), call).toString();
              bytes += Utf8.encodedLength(text);
              if (bytes > MAX_LIST_BYTES) {
                // A list that was cut short in silence would make a client skip the rest of its
                // page.
                throw ApiError.in(
                    "take",
                    "the reply would be over a megabyte: take " + found.size() + " at a time");
              }
              found.addRawValue(new RawValue(text));
            }
          }
          return found;
        });
  }

  private static Iterator<Invoice> candidates(StoreCall call, Store.Tables tables) {
    List<String> orderIds = call.parameters("orderId").stream().distinct().toList();
    if (orderIds.size() > MAX_ORDER_IDS) {
      throw ApiError.in("orderId", "give up to " + MAX_ORDER_IDS);
    }
    return orderIds.isEmpty()
        ? newestFirst(call, null, tables)
        : Iterators.mergeSorted(
            Lists.transform(orderIds, orderId -> newestFirst(call, orderId, tables)),
            Comparator.comparing(Invoice::createdAt).reversed());
  }

  private static Iterator<Invoice> newestFirst(
      StoreCall call, @Nullable String orderId, Store.Tables tables) {
    String search = call.parameters("textSearch").stream().findFirst().orElse(null);
    boolean withArchived = call.flag("includeArchived", false);
    LongFunction<Page<Invoice>> from =
        cursor ->
            tables
                .plugins()
                .invoices(call.store().id(), orderId, search, withArchived, cursor, READ_AT_ONCE);
    return Stream.iterate(
            from.apply(Long.MAX_VALUE),
            page -> !page.items().isEmpty(),
            page -> page.next() == null ? new Page<>(List.of(), null) : from.apply(page.next()))
        .flatMap(page -> page.items().stream())
        .iterator();
  }

  /** Finds the call's invoice. Another store's invoice gives a 404. */
  private InvoiceForms find(StoreCall call) {
    // Check sync before reading, so that the data is at least as new as the check.
    boolean inSync = sources.isInSync();
    return sources
        .read(
            tables ->
                tables
                    .invoices()
                    .find(call.id())
                    .filter(
                        balance ->
                            call.store().id().equals(balance.invoice().request().order().storeId()))
                    .map(
                        balance ->
                            forms(
                                balance,
                                inSync,
                                tables.plugins().marksOf(List.of(balance.invoice())))))
        .orElseThrow(() -> ApiError.of(404, "invoice-not-found", "The invoice was not found."));
  }

  /**
   * Whether the invoice may show as paid. Once a plugin has been sent that news, or is being sent
   * it, falling out of sync does not hide it again.
   */
  private static boolean showsGoodNews(
      Invoice invoice, boolean inSync, Map<String, PluginRecords.Marks> marks) {
    return inSync
        || (invoice.state() == InvoiceState.PAID
            && requireNonNull(marks.get(invoice.id())).released());
  }

  private static InvoiceForms forms(
      InvoiceBalance balance, boolean inSync, Map<String, PluginRecords.Marks> marks) {
    return new InvoiceForms(
        balance,
        showsGoodNews(balance.invoice(), inSync, marks),
        requireNonNull(marks.get(balance.invoice().id())).archived());
  }

  private JsonNode json(InvoiceForms forms, StoreCall call) {
    ObjectNode json = forms.invoice(sources.checkoutPages().get());
    return call.flag("includePaymentMethods", false)
        ? json.set("paymentMethods", forms.paymentMethods(false))
        : json;
  }
}
