package dev.confirmd.web.api;

import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.util.RawValue;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.Script;
import dev.confirmd.engine.commands.Commands;
import dev.confirmd.engine.commands.Refusal;
import dev.confirmd.engine.commands.WatchReader;
import dev.confirmd.ledger.report.WatchWarnings;
import dev.confirmd.ledger.watch.Rescan;
import dev.confirmd.ledger.watch.StoredWatch;
import dev.confirmd.ledger.watch.Watch;
import dev.confirmd.ledger.watch.WatchRequest;
import dev.confirmd.store.StoreReader;
import dev.confirmd.text.Parse;
import dev.confirmd.wallet.descriptor.Descriptor;
import dev.confirmd.web.http.Query;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;

/** Watches, and their rescans. */
record WatchRoutes(
    StoreReader reader, Supplier<Commands> commands, Network network, Set<String> policies) {
  void list(Call call) {
    Query query = call.query("limit", "cursor");
    long cursor = query.get("cursor", Call::position).orElse(0L);
    Pages.reply(
        call,
        reader,
        cursor,
        Call.limit(query),
        tables -> (from, limit) -> tables.watches().page(from, limit).map(WatchRoutes::json));
  }

  void one(Call call) {
    String id = call.id();
    Replies.json(
        call,
        json(
            reader
                .read(tables -> tables.watches().find(id))
                .orElseThrow(() -> Refusal.noSuch("watch", id))));
  }

  void add(Call call) {
    call.query();
    WatchRequest request = WatchReader.read(new Body(call, WatchReader.KEYS), network, policies);
    Watch watch = request.watch();
    int stored =
        reader.read(
            tables -> tables.watches().descriptors().derivedCount(watch.descriptor().identity()));
    List<Script> derived = watch.descriptor().scripts(stored, watch.scriptsWatched(0));
    Replies.later(
        call,
        commands.get().addWatch(request, stored, derived),
        created -> Replies.created(call, created, json(created.value())));
  }

  void remove(Call call) {
    call.query();
    String id = call.id();
    Replies.later(
        call,
        commands.get().removeWatch(id),
        removed -> call.status(204).send("text/plain", new byte[0]));
  }

  void rescan(Call call) {
    call.query();
    String id = call.id();
    Body body = new Body(call, List.of("from_height", "notify"));
    int from =
        body.get("from_height", Parse::height)
            .orElseThrow(() -> body.fault("from_height is missing: give the first block to read"));
    boolean notifies = body.get("notify", Parse::bool).orElse(false);
    Replies.later(
        call,
        commands.get().rescan(id, from, notifies),
        watch -> Replies.json(call.status(202), json(watch)));
  }

  private static ObjectNode json(StoredWatch stored) {
    Watch watch = stored.watch();
    Descriptor descriptor = watch.descriptor();
    ObjectNode json =
        Replies.object()
            .put("id", watch.id())
            .put("address", descriptor.address().orElse(null))
            .put("descriptor", descriptor.address().isPresent() ? null : descriptor.text())
            .put("script_type", descriptor.scriptType())
            .put("first_address", stored.firstAddress())
            .put("policy", watch.policy())
            .put("min_amount_sats", watch.minAmountSats())
            .put("gap_limit", descriptor.isRanged() ? watch.gapLimit() : null)
            .put("next_index", descriptor.isRanged() ? stored.nextUnused() : null)
            .put("since_height", watch.sinceHeight())
            .put("underpay_tolerance", watch.underpayTolerance().doubleValue())
            .put("source", stored.configured() ? "config" : "api")
            .putRawValue("metadata", new RawValue(watch.metadata()));
    Rescan rescan = stored.rescan();
    json.set(
        "rescan",
        rescan == null
            ? json.nullNode()
            : Replies.object()
                .put("from_height", rescan.fromHeight())
                .put("next_height", rescan.nextHeight())
                .put("notify", rescan.notifies()));
    WatchWarnings.of(stored).forEach(json.putArray("warnings")::add);
    return json;
  }
}
