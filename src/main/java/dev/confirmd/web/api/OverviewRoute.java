package dev.confirmd.web.api;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.util.RawValue;
import com.google.common.base.Utf8;
import dev.confirmd.ledger.chain.ChainBlock;
import dev.confirmd.ledger.chain.ChainView;
import dev.confirmd.ledger.event.EventType;
import dev.confirmd.ledger.event.StoredEvent;
import dev.confirmd.ledger.event.Undelivered;
import dev.confirmd.ledger.payment.Exposure;
import dev.confirmd.ledger.payment.Payment;
import dev.confirmd.ledger.payment.PaymentRules;
import dev.confirmd.ledger.payment.RiskCurve;
import dev.confirmd.ledger.report.PaymentJson;
import dev.confirmd.ledger.report.WatchWarnings;
import dev.confirmd.ledger.watch.StoredWatch;
import dev.confirmd.outbound.price.PriceSettings;
import dev.confirmd.store.Store;
import dev.confirmd.store.StoreReader;
import dev.confirmd.store.tables.Payments;
import dev.confirmd.web.http.RefusalLog;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** What the status page shows of the payments, the events and the watches, all from one commit. */
record OverviewRoute(
    StoreReader reader,
    PaymentRules configured,
    InstantSource chainClock,
    BooleanSupplier inSync,
    PriceSettings prices,
    ApiServer.Stores stores) {
  private static final int EVENTS = 20;
  private static final int WATCHES = 20;

  /** Three days of retries, and a week for the merchant to notice. */
  private static final Duration GIVEN_UP_SHOWN_FOR = Duration.ofDays(10);

  /** These come at nearly every block, and would crowd out the rest. */
  private static final Set<EventType> ROUTINE =
      Set.of(EventType.PAYMENT_CONFIRMED, EventType.PAYMENT_CLEARED, EventType.PAYMENT_FINAL);

  void get(Call call) {
    int limit = Call.limit(call.query("limit"));
    Replies.json(call, reader.<byte[]>read(tables -> Replies.encode(describe(tables, limit))));
  }

  private ObjectNode describe(Store.Tables tables, int limit) {
    PaymentRules rules = configured.withPolicies(tables.policies().all());
    ChainView view = tables.blocks().view();
    Instant now = chainClock.instant().truncatedTo(ChronoUnit.MILLIS);
    Payments.Pending pending = tables.payments().pending();
    ObjectNode json =
        Replies.object()
            .put("now", now.toString())
            .put("pending", pending.count())
            .put("pending_sats", pending.sats())
            .put("attention", tables.invoices().countNeedingAttention())
            .put("currency", currency(tables));
    ArrayNode failing = json.putArray("failing_deliveries");
    for (Undelivered each : tables.deliveryLog().failing(now.minus(GIVEN_UP_SHOWN_FOR))) {
      failing
          .addObject()
          .put("webhook_id", each.recipientId())
          .put("count", each.count())
          .put("last_outcome", each.lastOutcome());
    }

    ArrayNode refusals = json.putArray("store_refusals");
    for (RefusalLog.Entry each : stores.refusals().recent()) {
      refusals
          .addObject()
          .put("store_id", each.storeId())
          .put("request", each.request())
          .put("status", each.status())
          .put("reason", each.reason())
          .put("count", each.count())
          .put("last_at", each.lastAt().truncatedTo(ChronoUnit.SECONDS).toString());
    }
    List<Payment> payments = tables.payments().inFlight(limit + 1);
    BiFunction<Integer, Integer, List<ChainBlock>> chain =
        tables.blocks().excerpt(PaymentJson.heightsRead(payments, rules));
    PaymentJson writer = new PaymentJson(rules, view, now, inSync.getAsBoolean(), chain);
    ArrayNode items = json.putArray("in_flight");
    long bytes = 0;
    for (Payment payment : payments) {
      if (items.size() == limit
          || (items.size() >= Pages.LEAST_ITEMS && bytes >= Pages.ENOUGH_BYTES)) {
        break;
      }
      ObjectNode item = Replies.object().putRawValue("payment", new RawValue(writer.of(payment)));
      ArrayNode curve = item.putArray("curve");
      for (RiskCurve.Point point :
          RiskCurve.of(payment, rules, view, chain, writer.histories(), now)) {
        curve
            .addObject()
            .put("at", point.at().toString())
            .put("confirmations", point.confirmations())
            .put("risk", point.risk());
      }
      String text = item.toString();
      bytes += Utf8.encodedLength(text);
      items.addRawValue(new RawValue(text));
    }
    json.put("more", payments.size() > items.size());
    tables.events().newest(EVENTS, ROUTINE).stream()
        .map(StoredEvent::toJson)
        .forEach(json.putArray("events")::add);
    ArrayNode leads = json.putArray("head_starts");
    for (double share : rules.attackerShares()) {
      leads
          .addObject()
          .put("attacker_share", share)
          .put("mean_blocks", rules.meanLead(share, writer.histories().upTo(view.height())));
    }
    Exposure exposure = Exposure.of(configured, tables.payments(), view.height());
    ArrayNode depths =
        json.putObject("exposure")
            .put("attacker_share", exposure.attackerShare())
            .putArray("depths");
    for (Exposure.Depth depth : exposure.depths()) {
      depths
          .addObject()
          .put("depth", depth.depth())
          .put("released_sats", depth.releasedSats())
          .put("break_even_sats", depth.breakEvenSats());
    }
    ArrayNode warnings = json.putArray("warnings");
    stores
        .warnings()
        .apply(tables)
        .forEach(
            warning ->
                warnings
                    .addObject()
                    .put("watch_id", warning.getKey())
                    .put("text", warning.getValue()));
    for (StoredWatch watch : tables.watches().withWarnings(WATCHES)) {
      WatchWarnings.of(watch)
          .forEach(
              text -> warnings.addObject().put("watch_id", watch.watch().id()).put("text", text));
    }
    return json;
  }

  /**
   * The currency that the shop prices in. It is null if the shop has live prices, and has neither
   * named one nor used them yet.
   */
  private @Nullable String currency(Store.Tables tables) {
    return prices.equals(PriceSettings.NONE)
        ? "SATS"
        : Optional.ofNullable(prices.currency())
            .or(tables.invoices()::lastPricedCurrency)
            .or(() -> prices.fixed().keySet().stream().findFirst())
            .orElse(null);
  }
}
