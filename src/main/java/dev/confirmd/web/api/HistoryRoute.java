package dev.confirmd.web.api;

import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.confirmd.ledger.chain.ChainBlock;
import dev.confirmd.ledger.payment.ChainHistories;
import dev.confirmd.ledger.payment.PaymentRules;
import dev.confirmd.risk.History;
import dev.confirmd.store.StoreReader;
import dev.confirmd.text.Parse;
import dev.confirmd.text.Show;
import java.util.Arrays;

/**
 * The intervals that lead up to a block of the best chain, as the {@code risk} command takes them.
 */
record HistoryRoute(StoreReader reader, PaymentRules rules) {
  void get(Call call) {
    int height = Parse.named("height", call.id(), Parse::height);
    Replies.json(
        call,
        reader
            .read(
                tables ->
                    tables.blocks().range(height, height).stream()
                        .findFirst()
                        .map(
                            block ->
                                json(
                                    block,
                                    new ChainHistories(rules, tables.blocks()::range)
                                        .upTo(height))))
            .orElseThrow(
                () -> new HttpError(404, "confirmd has no block at height " + height + ".")));
  }

  private static ObjectNode json(ChainBlock block, History history) {
    return Replies.object()
        .put("hash", block.hash().toString())
        .put("height", block.height())
        .put(
            "before",
            Arrays.stream(history.intervalSeconds())
                .mapToObj(seconds -> Show.plain(seconds) + "s")
                .collect(joining(",")));
  }
}
