package dev.confirmd.daemon;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.bitcoin.Script;
import dev.confirmd.bitcoin.Tx;
import dev.confirmd.payment.Rules;
import dev.confirmd.regtest.RawTx;
import dev.confirmd.risk.Policy;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.Paper;
import java.time.Duration;
import java.time.Instant;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.ToLongFunction;
import java.util.stream.Stream;
import org.bitcoinj.base.Sha256Hash;

/** Holds what the daemon says against a {@link World}. */
final class Oracle {
  static final Set<Script> WATCHED =
      Set.of(Coins.TILL.script(), Coins.KIOSK.script(), Coins.STALL.script());

  static final String INVOICE = "order";
  static final long INVOICE_SATS = 50_000;

  private static final Set<String> LOST = Set.of("replaced", "double_spent", "dropped");

  private final World world;
  private final Policy policy;
  private final int finalDepth;

  /** What a shop that follows the events believes. */
  private final Set<String> credited = new HashSet<>();

  private final Set<String> known = new HashSet<>();
  private final Set<String> eventIds = new HashSet<>();

  /** Transactions that the daemon must have seen being pushed out of the mempool. */
  final Set<RawTx> beaten = new HashSet<>();

  private boolean shipped;

  Oracle(World world, Rules rules) {
    this.world = world;
    this.policy = rules.policies().get("default");
    this.finalDepth = rules.finalDepth();
  }

  void checkEvent(JsonNode event) {
    String type = event.path("type").asText();
    JsonNode payment = event.path("data");
    String id = payment.path("id").asText();
    assertThat(eventIds.add(event.path("id").asText())).as("a new id").isTrue();
    if (type.equals("payment.seen")) {
      known.add(id);
    } else if (type.startsWith("payment.")) {
      assertThat(known).contains(id);
    }
    switch (type) {
      case "payment.safe" -> {
        assertThat(credited.add(id)).as("safe twice running").isTrue();
        checkTrulyBelowThreshold(event, policy.attackerShare());
        for (String other : credited) {
          assertThat(World.clash(txOf(other), txOf(id))).as("two credits for one coin").isFalse();
        }
      }
      case "payment.revoked" -> assertThat(credited.remove(id)).as("revoked without safe").isTrue();
      case "payment.cleared" ->
          checkTrulyBelowThreshold(event, payment.path("attacker_share").asDouble());
      case "payment.reorged" -> {
        if (payment.path("state").asText().matches("safe|final")) {
          checkTrulyBelowThreshold(event, policy.attackerShare());
        }
      }
      case "invoice.paid", "invoice.revoked" -> {
        assertThat(shipped)
            .as("paid and revoked alternate")
            .isEqualTo(type.equals("invoice.revoked"));
        shipped = !shipped;
        long credit =
            payment
                .path("payments")
                .valueStream()
                .map(JsonNode::asText)
                .filter(credited::contains)
                .mapToLong(part -> outputOf(part).sats())
                .sum();
        assertThat(credit >= INVOICE_SATS).isEqualTo(shipped);
      }
      default -> {}
    }
  }

  private void checkTrulyBelowThreshold(JsonNode event, double q) {
    JsonNode payment = event.path("data");
    RawTx tx = txOf(payment.path("id").asText());
    int z = payment.path("confirmations").asInt();
    World.Mined first = world.blocks.get(payment.at("/blocks/0/hash").asText());
    World.Mined last =
        world.blocks.get(payment.path("blocks").get(Math.min(z, 100) - 1).path("hash").asText());
    assertThat(first.transactions()).contains(tx);
    assertThat(last.height() - first.height() + 1)
        .isEqualTo(Math.min(z, 100))
        .isGreaterThanOrEqualTo(needed(tx));
    double trueSeconds =
        Duration.between(first.parent().at(), Instant.parse(event.path("timestamp").asText()))
            .toSeconds();
    assertThat(payment.path("elapsed_seconds").asDouble())
        .as("t")
        .isGreaterThanOrEqualTo(trueSeconds);
    assertThat(Paper.risk(z, q, trueSeconds))
        .isLessThan(threshold(payment.path("amount_sats").asLong()));
  }

  /** Takes every stored payment, at a moment when the daemon is in sync. */
  void checkPayments(Map<String, JsonNode> payments, Instant now) {
    assertThat(payments.keySet()).isEqualTo(known);
    for (RawTx tx : Stream.concat(world.confirmed().stream(), world.mempool.stream()).toList()) {
      for (int vout = 0; vout < tx.tx().outputs().size(); vout++) {
        assertThat(payments.containsKey(tx.output(vout).toString()))
            .as("known exactly if watched")
            .isEqualTo(WATCHED.contains(tx.tx().outputs().get(vout).script()));
      }
    }
    payments.forEach(
        (id, payment) -> {
          RawTx tx = txOf(id);
          String state = payment.path("state").asText();
          assertThat(payment.path("amount_sats").asLong()).isEqualTo(outputOf(id).sats());
          assertThat(credited.contains(id))
              .as("the shop's belief about %s", payment)
              .isEqualTo(state.matches("safe|final"));
          world
              .blockOf(tx)
              .ifPresentOrElse(
                  block -> checkMined(payment, tx, block, payments.values()),
                  () -> checkUnmined(payment, tx, now));
        });
    List<RawTx> live =
        payments.values().stream()
            .filter(payment -> !LOST.contains(payment.path("state").asText()))
            .map(payment -> txOf(payment.path("id").asText()))
            .distinct()
            .toList();
    live.forEach(
        tx ->
            assertThat(live)
                .as("rivals that are both live")
                .noneMatch(other -> World.clash(tx, other)));
  }

  void checkInvoice(JsonNode invoice, Collection<JsonNode> payments) {
    ToLongFunction<String> sumOf =
        states ->
            payments.stream()
                .filter(
                    payment ->
                        payment.hasNonNull("invoice_id")
                            && payment.path("state").asText().matches(states))
                .mapToLong(payment -> payment.path("amount_sats").asLong())
                .sum();
    long safe = sumOf.applyAsLong("safe|final");
    long seen = sumOf.applyAsLong("seen|confirming|safe|final");
    assertThat(List.of(invoice.path("seen_sats").asLong(), invoice.path("safe_sats").asLong()))
        .containsExactly(seen, safe);
    assertThat(invoice.path("state").asText())
        .matches(
            safe >= INVOICE_SATS ? "paid" : seen >= INVOICE_SATS ? "processing" : "open|expired");
    assertThat(shipped).isEqualTo(safe >= INVOICE_SATS);
  }

  private void checkMined(JsonNode payment, RawTx tx, World.Mined block, Collection<JsonNode> all) {
    beaten.remove(tx);
    int z = world.tip.height() - block.height() + 1;
    assertThat(payment.path("confirmations").asInt()).isEqualTo(z);
    assertThat(payment.at("/blocks/0/hash").asText()).isEqualTo(block.header().hash().toString());
    if (!payment.path("state").asText().equals("confirming")) {
      assertThat(payment.path("state").asText()).isEqualTo(z >= finalDepth ? "final" : "safe");
      return;
    }
    long stake =
        all.stream()
            .filter(other -> other.path("state").asText().matches("seen|confirming"))
            .filter(
                other ->
                    other.path("txid").equals(payment.path("txid"))
                        || other.path("address").equals(payment.path("address")))
            .mapToLong(other -> other.path("amount_sats").asLong())
            .sum();
    stake = Math.max(stake, payment.hasNonNull("invoice_id") ? INVOICE_SATS : 0);
    assertThat(payment.path("threshold").asDouble()).isEqualTo(threshold(stake));
    double seconds = payment.path("elapsed_seconds").asDouble();
    assertThat(
            z < needed(tx)
                || Paper.risk(z, policy.attackerShare(), seconds) >= threshold(stake) * (1 - 1e-9))
        .as("held back for no reason: %s", payment)
        .isTrue();
    assertThat(Instant.parse(payment.at("/clock/started_at").asText()))
        .isBetween(block.parent().header().time().minus(Duration.ofHours(2)), block.parent().at());
  }

  private void checkUnmined(JsonNode payment, RawTx tx, Instant now) {
    assertThat(payment.path("confirmations").asInt()).isZero();
    switch (payment.path("state").asText()) {
      case "seen" -> {
        assertThat(world.confirmed()).noneMatch(other -> World.clash(tx, other));
        assertThat(beaten).doesNotContain(tx);
        assertThat(tx.tx().isCoinbase()).isFalse();
      }
      case "replaced" -> {
        String successor = payment.path("replaced_by").asText();
        assertThat(known).contains(successor);
        assertThat(World.clash(tx, txOf(successor))).isTrue();
        assertThat(outputOf(successor).script())
            .isEqualTo(outputOf(payment.path("id").asText()).script());
        assertThat(outputOf(successor).sats())
            .isGreaterThanOrEqualTo(payment.path("amount_sats").asLong());
      }
      case "double_spent" ->
          assertThat(
                  world.undermines(
                      world.made.get(Sha256Hash.wrap(payment.path("conflict_txid").asText())), tx))
              .isTrue();
      case "dropped" ->
          assertThat(
                  tx.tx().isCoinbase()
                      || !Instant.parse(payment.path("first_seen_at").asText())
                          .plus(Duration.ofDays(14))
                          .isAfter(now))
              .isTrue();
      default -> throw new AssertionError("not in the best chain: " + payment);
    }
  }

  private int needed(RawTx tx) {
    return tx.tx().isCoinbase() ? 100 : policy.minConfirmations();
  }

  private double threshold(long stake) {
    return policy.maxLossSats().isEmpty()
        ? policy.maxRisk()
        : Math.min(policy.maxRisk(), (double) policy.maxLossSats().getAsLong() / stake);
  }

  private RawTx txOf(String id) {
    return world.made.get(Outpoint.parse(id).orElseThrow().txid());
  }

  private Tx.Output outputOf(String id) {
    return txOf(id).tx().outputs().get(Outpoint.parse(id).orElseThrow().vout());
  }
}
