package dev.confirmd.web.api;

import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.util.RawValue;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.Script;
import dev.confirmd.engine.commands.Commands;
import dev.confirmd.engine.commands.Refusal;
import dev.confirmd.ledger.watch.DepositAddress;
import dev.confirmd.store.StoreReader;
import dev.confirmd.text.Parse;
import dev.confirmd.wallet.descriptor.Address;
import dev.confirmd.web.http.Query;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;

/** Deposit addresses. */
record AddressRoutes(
    StoreReader reader, Supplier<Commands> commands, Network network, Set<String> policies) {
  void list(Call call) {
    Query query = call.query("watch_id", "address", "limit", "cursor");
    String watchId = query.get("watch_id", Parse::trim).orElse(null);
    Script script =
        query.get("address", text -> Address.parse(text, network).script()).orElse(null);
    Pages.reply(
        call,
        reader,
        Call.newestFirstCursor(query),
        Call.limit(query),
        tables ->
            (from, limit) ->
                tables.addresses().page(watchId, script, from, limit).map(AddressRoutes::json));
  }

  void one(Call call) {
    String id = call.id();
    Replies.json(
        call,
        json(
            reader
                .read(tables -> tables.addresses().find(id))
                .orElseThrow(() -> Refusal.noSuch("address", id))));
  }

  void create(Call call) {
    call.query();
    Body body = new Body(call, List.of("id", "watch_id", "policy", "metadata"));
    DepositAddress.Request request =
        new DepositAddress.Request(
            body.get("id", Parse::id)
                .orElseThrow(
                    () ->
                        body.fault(
                            "id is missing: give your own name for the address, such as a customer's number")),
            body.get("watch_id", Parse::id)
                .orElseThrow(
                    () ->
                        body.fault(
                            "watch_id is missing: name the watch of the wallet to take the address from")),
            body.get("policy", text -> Parse.oneOf(text, policies)).orElse(null),
            body.metadata());
    Replies.later(
        call,
        commands.get().createAddress(request),
        created -> Replies.created(call, created, json(created.value())));
  }

  private static ObjectNode json(DepositAddress address) {
    return Replies.object()
        .put("id", address.id())
        .put("address", address.address())
        .put("watch_id", address.request().watchId())
        .put("index", address.index())
        .put("policy", address.policy())
        .put("created_at", address.created().at().toString())
        .putRawValue("metadata", new RawValue(address.request().metadata()));
  }
}
