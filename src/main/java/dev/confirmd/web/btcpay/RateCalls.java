package dev.confirmd.web.btcpay;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.confirmd.ledger.invoice.Amount;
import dev.confirmd.text.Show;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.CompletableFuture;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Exchange rates, from the prices that invoices get. */
record RateCalls(Greenfield.Sources sources) {
  private static final int MAX_PAIRS = 20;
  private static final Pattern PAIR = Pattern.compile("([A-Z]{3,5})_([A-Z]{3,5})");
  private static final MathContext DIGITS = new MathContext(20);

  /** Gives each pair that was asked for, or else that of bitcoin and the store's currency. */
  CompletableFuture<JsonNode> list(StoreCall call) {
    List<String> pairs = call.parameters("currencyPair");
    if (pairs.size() > MAX_PAIRS) {
      throw ApiError.in("currencyPair", "give up to " + MAX_PAIRS);
    }
    List<Matcher> parsed =
        (pairs.isEmpty() ? List.of("BTC_" + call.store().currency()) : pairs)
            .stream().map(pair -> PAIR.matcher(pair.toUpperCase(Locale.ROOT))).toList();
    if (!parsed.stream().allMatch(Matcher::matches)) {
      throw ApiError.in("currencyPair", "write it like BTC_EUR");
    }
    CompletableFuture<ArrayNode> all =
        CompletableFuture.completedFuture(JsonNodeFactory.instance.arrayNode());
    for (Matcher pair : parsed) {
      all = all.thenCombine(rate(pair.group(1), pair.group(2)), ArrayNode::add);
    }
    return all.thenApply(JsonNode.class::cast);
  }

  /** A pair that has no rate has an error instead, as in BTCPay. */
  private CompletableFuture<JsonNode> rate(String base, String quote) {
    return bitcoinIn(quote)
        .thenCombine(bitcoinIn(base), (inQuote, inBase) -> inQuote.divide(inBase, DIGITS))
        .handle(
            (rate, failure) -> {
              ObjectNode json =
                  JsonNodeFactory.instance
                      .objectNode()
                      .put("currencyPair", base + "_" + quote)
                      .put(
                          "rate", failure == null ? rate.stripTrailingZeros().toPlainString() : "");
              ArrayNode errors = json.putArray("errors");
              if (failure != null) {
                errors.add(Show.cause(failure));
              }
              return json;
            });
  }

  private CompletableFuture<BigDecimal> bitcoinIn(String currency) {
    Amount one = new Amount(BigDecimal.ONE, currency);
    return one.needsPrice()
        ? CompletableFuture.completedFuture(currency)
            .thenCompose(sources.prices())
            .thenApply(one::rate)
        : CompletableFuture.completedFuture(one.rate(null));
  }
}
