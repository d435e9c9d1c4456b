package dev.confirmd.payment;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.util.RawValue;
import dev.confirmd.chain.ChainBlock;
import dev.confirmd.chain.ClockStart;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/** Writes payments as events and the HTTP API show them, all at one tip and one moment. */
public final class PaymentJson {
  private static final int MAX_BLOCKS = 100;

  private final Rules rules;
  private final int tipHeight;
  private final Instant now;
  private final BiFunction<Integer, Integer, List<ChainBlock>> chain;
  private final Forecasts forecasts;
  private final Map<Integer, RawValue> blocksFrom = new HashMap<>();

  /** Takes the best chain as a function from two heights, both included, to its blocks. */
  public PaymentJson(
      Rules rules,
      int tipHeight,
      Instant now,
      BiFunction<Integer, Integer, List<ChainBlock>> chain) {
    this.rules = rules;
    this.tipHeight = tipHeight;
    this.now = now;
    this.chain = chain;
    this.forecasts =
        new Forecasts(
            rules,
            () ->
                ClockStart.of(chain.apply(tipHeight, tipHeight).get(0), rules.timestampSlack())
                    .elapsed(now));
  }

  public ObjectNode of(PaymentEvent event) {
    ObjectNode json = of(event.payment());
    return event.attackerShare() == null ? json : json.put("attacker_share", event.attackerShare());
  }

  public ObjectNode of(Payment payment) {
    Receipt receipt = payment.receipt();
    Standing.Mined mined = payment.mined();
    Standing.Lost lost = payment.standing() instanceof Standing.Lost loss ? loss : null;
    Race race = rules.race(payment, tipHeight, now);
    ObjectNode json = JsonNodeFactory.instance.objectNode();
    json.put("id", receipt.id().toString());
    json.put("txid", receipt.id().txid().toString());
    json.put("vout", receipt.id().vout());
    json.put("address", receipt.terms().address());
    json.put("amount_sats", receipt.sats());
    json.put("watch_id", receipt.terms().watchId());
    json.put("invoice_id", receipt.terms().invoiceId());
    json.put("historical", receipt.terms().origin() != Terms.Origin.LIVE);
    json.putRawValue("metadata", new RawValue(receipt.terms().metadata()));
    json.put("state", payment.state().id());
    json.put("confirmations", race.confirmations());
    json.put("first_seen_at", text(receipt.firstSeenAt()));
    json.put("safe_at", mined == null ? null : text(mined.safeAt()));
    if (mined == null) {
      json.putArray("blocks");
      json.putNull("clock");
    } else {
      json.putRawValue("blocks", blocksFrom.computeIfAbsent(mined.height(), this::blocks));
      json.putObject("clock")
          .put("started_at", text(mined.clock().at()))
          .put("estimated", mined.clock().estimated());
    }
    json.put("elapsed_seconds", race.elapsedSeconds());
    json.put("policy", receipt.terms().policy());
    json.put("threshold", payment.threshold());
    json.put("risk", race.risk());
    ArrayNode risks = json.putArray("risks");
    for (double share : rules.attackerShares()) {
      risks.addObject().put("attacker_share", share).put("risk", race.riskAt(share));
    }
    json.putNull("forecast");
    forecasts
        .of(payment, race)
        .ifPresent(
            wait ->
                json.putObject("forecast")
                    .put("median_seconds", Math.round(wait.medianSeconds()))
                    .put("p90_seconds", Math.round(wait.p90Seconds())));
    json.put("replaced_by", lost == null ? null : text(lost.replacedBy()));
    json.put("conflict_txid", lost == null ? null : text(lost.conflictTxid()));
    return json;
  }

  private RawValue blocks(int firstHeight) {
    ArrayNode json = JsonNodeFactory.instance.arrayNode();
    for (ChainBlock block :
        chain.apply(firstHeight, Math.min(tipHeight, firstHeight + MAX_BLOCKS - 1))) {
      json.addObject()
          .put("height", block.height())
          .put("hash", block.hash().toString())
          .put("arrived_at", text(block.arrivedAt()));
    }
    return new RawValue(json.toString());
  }

  private static @Nullable String text(@Nullable Object value) {
    return value == null ? null : value.toString();
  }
}
