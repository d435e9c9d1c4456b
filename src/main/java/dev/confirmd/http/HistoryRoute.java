package dev.confirmd.http;

import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.confirmd.chain.ChainBlock;
import dev.confirmd.payment.ChainHistories;
import dev.confirmd.payment.PaymentRules;
import dev.confirmd.risk.History;
import dev.confirmd.shop.Refusal;
import dev.confirmd.store.StoreReader;
import dev.confirmd.text.Show;
import io.javalin.http.Context;
import java.util.Arrays;
import java.util.Optional;
import org.bitcoinj.base.Sha256Hash;

/**
 * The intervals that lead up to a block of the best chain, as the {@code risk} command takes them.
 */
record HistoryRoute(StoreReader reader, PaymentRules rules) {
  void get(Context context) {
    String hash = context.pathParam("id");
    Replies.json(
        context,
        reader
            .read(
                tables ->
                    Optional.of(hash)
                        .filter(text -> text.matches("\\p{XDigit}{64}"))
                        .map(Sha256Hash::wrap)
                        .flatMap(tables.blocks()::byHash)
                        .map(
                            block ->
                                json(
                                    block,
                                    new ChainHistories(rules, tables.blocks()::range)
                                        .upTo(block.height()))))
            .orElseThrow(() -> Refusal.noSuch("block of the best chain", hash)));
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
