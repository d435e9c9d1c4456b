package dev.confirmd.ledger.report;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.core.io.JsonStringEncoder;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.collect.Range;
import com.google.common.collect.RangeSet;
import com.google.common.collect.TreeRangeSet;
import dev.confirmd.ledger.chain.ChainBlock;
import dev.confirmd.ledger.chain.ChainView;
import dev.confirmd.ledger.event.ListedBlock;
import dev.confirmd.ledger.event.PaymentText;
import dev.confirmd.ledger.payment.ChainHistories;
import dev.confirmd.ledger.payment.ChainPosition;
import dev.confirmd.ledger.payment.Forecasts;
import dev.confirmd.ledger.payment.Histories;
import dev.confirmd.ledger.payment.Payment;
import dev.confirmd.ledger.payment.PaymentEvent;
import dev.confirmd.ledger.payment.PaymentRules;
import dev.confirmd.ledger.payment.PaymentTerms;
import dev.confirmd.ledger.payment.Race;
import dev.confirmd.ledger.payment.ReceivedOutput;
import dev.confirmd.risk.Forecast;
import dev.confirmd.risk.History;
import dev.confirmd.risk.Model;
import dev.confirmd.risk.Policy;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.function.BiFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The only writer of a payment's JSON, for events and for the HTTP API. One instance writes at one
 * tip and one moment. A block may bring tens of thousands of events that differ in little, so the
 * shared parts are cached.
 */
public final class PaymentJson {
  private static final int MAX_BLOCKS = 100;

  /** All that a payment's risks and forecast depend on. */
  private record Position(
      Race race,
      double threshold,
      boolean pending,
      boolean stuck,
      boolean coinbase,
      int deterredUntil) {}

  private final PaymentRules rules;
  private final ChainView view;
  private final Instant now;
  private final boolean inSync;
  private final BiFunction<Integer, Integer, List<ChainBlock>> chain;
  private final Histories histories;
  private final Forecasts forecasts;
  private final StringBuilder json = new StringBuilder();
  private final Map<Integer, String> blocks = new HashMap<>();
  private final Map<Integer, PaymentText.BlockList> blocksFrom = new HashMap<>();

  private final Map<Position, String> outlooks = new HashMap<>();
  private final Map<Instant, String> times = new HashMap<>();

  /**
   * Makes a writer for this tip and moment.
   *
   * @param chain reads the best chain between two heights, both included
   */
  public PaymentJson(
      PaymentRules rules,
      ChainView view,
      Instant now,
      boolean inSync,
      BiFunction<Integer, Integer, List<ChainBlock>> chain) {
    this.rules = rules;
    this.view = view;
    this.now = now;
    this.inSync = inSync;
    this.chain = chain;
    this.histories = new ChainHistories(rules, chain);
    this.forecasts = new Forecasts(rules, view, histories, now);
  }

  /**
   * The heights of the blocks that are read to write these payments, and to draw their {@link
   * RiskCurve}s.
   */
  public static RangeSet<Integer> heightsRead(List<Payment> payments, PaymentRules rules) {
    RangeSet<Integer> heights = TreeRangeSet.create();
    for (Payment payment : payments) {
      ChainPosition.Mined mined = payment.mined();
      if (mined != null) {
        int first =
            rules.policyOf(payment.received()).model() == Model.HISTORY
                ? rules.clockHeight(mined.height()) - History.MAX_INTERVALS
                : mined.height();
        heights.add(Range.closedOpen(first, mined.height() + MAX_BLOCKS + 1));
      }
    }
    return heights;
  }

  /** The histories that it uses, for other figures that must agree with its own. */
  public Histories histories() {
    return histories;
  }

  Forecasts forecasts() {
    return forecasts;
  }

  LogLines logLines() {
    return new LogLines(rules, view, histories, now);
  }

  public PaymentText of(PaymentEvent event) {
    PaymentText text = write(event.payment());
    return event.attackerShare() == null
        ? text
        : text.plus("attacker_share", event.attackerShare());
  }

  public String of(Payment payment) {
    return write(payment).text();
  }

  private PaymentText write(Payment payment) {
    ReceivedOutput received = payment.received();
    PaymentTerms terms = received.terms();
    ChainPosition.Mined mined = payment.mined();
    ChainPosition.Lost lost = payment.position() instanceof ChainPosition.Lost loss ? loss : null;
    Race race = rules.race(payment, view, histories, now);
    String txid = received.id().txidText();

    json.setLength(0);
    json.append("{\"id\":\"").append(txid).append(':').append(received.id().vout()).append('"');
    field("txid").append('"').append(txid).append('"');
    field("vout").append(received.id().vout());
    text("address", terms.address());
    field("amount_sats").append(received.sats());
    text("watch_id", terms.watchId());
    text("invoice_id", terms.invoiceId());
    text("address_id", terms.addressId());
    field("historical").append(terms.origin() != PaymentTerms.Origin.LIVE);
    field("change").append(received.change());
    field("own").append(received.own());
    field("late").append(received.isLate());
    field("metadata").append(terms.metadata());
    String head = json.toString();

    json.setLength(0);
    text("state", payment.state().id());
    field("confirmations").append(race.confirmations());
    field("blocks_passed").append(payment.blocksPassed(view.height()));
    json.append(PaymentText.FIRST_SEEN);
    field("safe_at").append(time(mined == null ? null : mined.safeAt()));
    if (mined == null) {
      field("blocks").append("[]");
      field("clock").append("null");
    } else {
      field("blocks").append(PaymentText.BLOCKS);
      field("clock").append("{\"started_at\":").append(time(mined.clock().at()));
      field("estimated").append(mined.clock().estimated()).append('}');
    }
    text("policy", terms.policy());
    json.append(',')
        .append(
            outlooks.computeIfAbsent(
                new Position(
                    race,
                    payment.threshold(),
                    payment.state().isPending(),
                    payment.isStuck(),
                    received.coinbase(),
                    rules.deterredUntil(payment, view.height())),
                unused -> outlook(payment, race)));
    text("replaced_by", lost == null ? null : lost.replacedBy());
    text("conflict_txid", lost == null ? null : lost.conflictTxid());
    return new PaymentText(
        head,
        ",\"first_seen_at\":" + time(received.firstSeenAt()),
        json.append('}').toString(),
        mined == null ? null : blocksFrom.computeIfAbsent(mined.height(), this::blocks));
  }

  /** The fields about the risk and the wait, without braces. */
  private String outlook(Payment payment, Race race) {
    StringBuilder part = new StringBuilder();
    part.append("\"elapsed_seconds\":").append(race.elapsedSeconds());
    part.append(",\"threshold\":").append(payment.threshold());
    part.append(",\"risk\":").append(race.risk());
    StringJoiner risks = new StringJoiner(",", "[", "]");
    for (double share : rules.attackerShares()) {
      risks.add("{\"attacker_share\":" + share + ",\"risk\":" + race.riskAt(share) + "}");
    }
    part.append(",\"risks\":").append(risks);
    part.append(",\"head_start\":").append(headStart(payment, race));
    part.append(",\"assumptions\":").append(assumptions(payment, race));
    part.append(",\"rival\":").append(rival(race));
    part.append(",\"waiting_for\":")
        .append(
            rules
                .waitingFor(payment, race, view, inSync)
                .map(cause -> '"' + cause.id() + '"')
                .orElse("null"));
    part.append(",\"forecast\":");
    return part.append(
            forecasts.of(payment, race).map(wait -> forecast(wait).toString()).orElse("null"))
        .toString();
  }

  static ObjectNode forecast(Forecast wait) {
    return JsonNodeFactory.instance
        .objectNode()
        .put("median_seconds", Math.round(wait.medianSeconds()))
        .put("p90_seconds", Math.round(wait.p90Seconds()));
  }

  /**
   * For an unconfirmed payment, this is the attacker's head start at the tip, as in its forecast.
   */
  private double headStart(Payment payment, Race race) {
    return payment.mined() == null && race.policy().model() == Model.HISTORY
        ? race.policy()
            .meanHeadStart(race.blockInterval().toMillis() / 1000.0, histories.upTo(view.height()))
        : race.meanHeadStart();
  }

  /** What the risk command needs, besides z and t, to give the same risk. */
  private String assumptions(Payment payment, Race race) {
    ChainPosition.Mined mined = payment.mined();
    if (mined == null) {
      return "null";
    }
    Policy policy = race.policy();
    return JsonNodeFactory.instance
        .objectNode()
        .put("model", policy.model().id())
        .put("attacker_share", policy.attackerShare())
        .put("attacker_hash_rate", policy.attackerHashRate().id())
        .put("block_interval_seconds", race.blockInterval().toMillis() / 1000.0)
        .put(
            "history",
            policy.model() == Model.HISTORY
                ? "/v1/blocks/" + rules.clockHeight(mined.height()) + "/history"
                : null)
        .toString();
  }

  /**
   * The rival branch that sets the policy's risk, or else one that sets the risk at a reported
   * share.
   */
  private String rival(Race race) {
    return Stream.concat(Stream.of(race.policy().attackerShare()), rules.attackerShares().stream())
        .flatMap(share -> race.rivalAt(share).stream())
        .findFirst()
        .map(
            rival ->
                JsonNodeFactory.instance
                    .objectNode()
                    .put("hash", rival.hash().toString())
                    .put("height", rival.height())
                    .put("blocks_behind", rival.blocksBehind())
                    .put("elapsed_seconds", rival.elapsedSeconds())
                    .toString())
        .orElse("null");
  }

  private PaymentText.BlockList blocks(int first) {
    int last = Math.min(view.height(), first + MAX_BLOCKS - 1);
    List<String> list = new ArrayList<>();
    for (int height = first; height <= last; height++) {
      if (!blocks.containsKey(height)) {
        int end = height;
        while (end < last && !blocks.containsKey(end + 1)) {
          end++;
        }
        chain
            .apply(height, end)
            .forEach(
                block ->
                    blocks.put(
                        block.height(),
                        new ListedBlock(block.height(), block.hash().toString(), block.arrivedAt())
                            .json()));
      }
      list.add(requireNonNull(blocks.get(height)));
    }
    return new PaymentText.BlockList(first, list.size(), ListedBlock.listOf(list));
  }

  private String time(@Nullable Instant time) {
    return time == null ? "null" : times.computeIfAbsent(time, unused -> "\"" + time + "\"");
  }

  private StringBuilder field(String name) {
    return json.append(",\"").append(name).append("\":");
  }

  private void text(String name, @Nullable Object value) {
    if (value == null) {
      field(name).append("null");
    } else {
      JsonStringEncoder.getInstance().quoteAsString(value.toString(), field(name).append('"'));
      json.append('"');
    }
  }
}
