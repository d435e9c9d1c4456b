package dev.confirmd.web.api;

import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.util.RawValue;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.Script;
import dev.confirmd.engine.commands.Commands;
import dev.confirmd.engine.commands.Refusal;
import dev.confirmd.ledger.watch.Rescan;
import dev.confirmd.ledger.watch.Watch;
import dev.confirmd.ledger.watch.WatchRequest;
import dev.confirmd.store.StoreReader;
import dev.confirmd.store.StoredWatch;
import dev.confirmd.text.Parse;
import dev.confirmd.wallet.descriptor.Descriptor;
import io.javalin.http.Context;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;

/** Watches, and their rescans. */
record WatchRoutes(
    StoreReader reader, Supplier<Commands> commands, Network network, Set<String> policies) {
  void list(Context context) {
    Query query = new Query(context, "limit", "cursor");
    long cursor = query.position("cursor").orElse(0L);
    Pages.reply(
        context,
        reader,
        cursor,
        query.limit(),
        tables -> (from, limit) -> tables.watches().page(from, limit).map(WatchRoutes::json));
  }

  void one(Context context) {
    String id = context.pathParam("id");
    Replies.json(
        context,
        json(
            reader
                .read(tables -> tables.watches().find(id))
                .orElseThrow(() -> Refusal.noSuch("watch", id))));
  }

  void add(Context context) {
    Query.requireNone(context);
    WatchRequest request = Watch.read(new Body(context, Watch.KEYS), network, policies);
    Watch watch = request.watch();
    int stored =
        reader.read(tables -> tables.watches().derivedCount(watch.descriptor().identity()));
    List<Script> derived = watch.descriptor().scripts(stored, watch.scriptsWatched(0));
    Replies.later(
        context,
        () -> commands.get().addWatch(request, stored, derived),
        created -> Replies.created(context, created, json(created.value())));
  }

  void remove(Context context) {
    Query.requireNone(context);
    String id = context.pathParam("id");
    Replies.later(context, () -> commands.get().removeWatch(id), removed -> context.status(204));
  }

  void rescan(Context context) {
    Query.requireNone(context);
    String id = context.pathParam("id");
    Body body = new Body(context, List.of("from_height", "notify"));
    int from =
        body.get("from_height", Parse::height)
            .orElseThrow(() -> body.fault("from_height is missing: give the first block to read"));
    boolean notifies = body.get("notify", Parse::bool).orElse(false);
    Replies.later(
        context,
        () -> commands.get().rescan(id, from, notifies),
        watch -> Replies.json(context.status(202), json(watch)));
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
    stored.warnings().forEach(json.putArray("warnings")::add);
    return json;
  }
}
