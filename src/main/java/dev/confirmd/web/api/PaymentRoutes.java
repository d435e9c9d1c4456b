package dev.confirmd.web.api;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.util.RawValue;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.engine.commands.Refusal;
import dev.confirmd.ledger.chain.ChainView;
import dev.confirmd.ledger.payment.Payment;
import dev.confirmd.ledger.payment.PaymentRules;
import dev.confirmd.ledger.payment.PaymentState;
import dev.confirmd.ledger.report.PaymentJson;
import dev.confirmd.store.Store;
import dev.confirmd.store.StoreReader;
import dev.confirmd.store.tables.Payments;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Parse;
import dev.confirmd.text.Show;
import dev.confirmd.wallet.descriptor.Address;
import dev.confirmd.web.http.Query;
import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import java.util.function.Function;

/** The stored payments, each with its risk at the moment of the request. */
record PaymentRoutes(
    StoreReader reader,
    Network network,
    PaymentRules rules,
    InstantSource chainClock,
    BooleanSupplier inSync) {
  void list(Call call) {
    Query query =
        call.query(
            "txid", "watch_id", "invoice_id", "address_id", "address", "state", "limit", "cursor");
    Payments.Filter filter =
        new Payments.Filter(
            query.get("txid", PaymentRoutes::txid).orElse(null),
            query.get("watch_id", Parse::trim).orElse(null),
            query.get("invoice_id", Parse::trim).orElse(null),
            query.get("address_id", Parse::trim).orElse(null),
            query.get("address", text -> Address.parse(text, network).text()).orElse(null),
            query
                .get("state", text -> Parse.choice(text, PaymentState.values(), PaymentState::id))
                .orElse(null));
    long cursor = Call.newestFirstCursor(query);
    Pages.reply(
        call,
        reader,
        cursor,
        Call.limit(query),
        tables -> {
          Function<List<Payment>, List<JsonNode>> writer = writer(tables);
          return (from, limit) -> tables.payments().page(filter, from, limit).mapAll(writer);
        });
  }

  void one(Call call) {
    String id = call.id();
    Optional<JsonNode> found =
        reader.read(
            tables ->
                Outpoint.parse(id)
                    .flatMap(tables.payments()::find)
                    .map(payment -> writer(tables).apply(List.of(payment)).get(0)));
    Replies.json(call, found.orElseThrow(() -> Refusal.noSuch("payment", id)));
  }

  private static String txid(String text) {
    if (!Parse.trim(text).matches("\\p{XDigit}{64}")) {
      throw new BadInput(
          Show.quoted(text) + " is not a transaction's id: give its 64 hexadecimal digits");
    }
    return Parse.trim(text).toLowerCase(Locale.ROOT);
  }

  private Function<List<Payment>, List<JsonNode>> writer(Store.Tables tables) {
    PaymentRules stored = rules.withPolicies(tables.policies().all());
    ChainView view = tables.blocks().view();
    Instant now = chainClock.instant();
    boolean synced = inSync.getAsBoolean();
    return payments -> {
      PaymentJson json =
          new PaymentJson(
              stored,
              view,
              now,
              synced,
              tables.blocks().excerpt(PaymentJson.heightsRead(payments, stored)));
      return payments.stream()
          .<JsonNode>map(
              payment -> JsonNodeFactory.instance.rawValueNode(new RawValue(json.of(payment))))
          .toList();
    };
  }
}
