package dev.confirmd.model;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.base.Suppliers;
import com.google.common.collect.Iterables;
import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.bitcoin.Script;
import dev.confirmd.bitcoin.Tx;
import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.ledger.chain.ChainBlock;
import dev.confirmd.ledger.chain.ClockStart;
import dev.confirmd.risk.AttackerHashRate;
import dev.confirmd.risk.Model;
import dev.confirmd.risk.Policy;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.Paper;
import dev.confirmd.testing.Rig;
import java.time.Duration;
import java.time.Instant;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import java.util.function.ToDoubleFunction;
import java.util.function.ToLongFunction;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import org.bitcoinj.base.Sha256Hash;

/** Holds what the daemon says of payments against a {@link World}. */
final class Oracle {
  static final Set<Script> WATCHED =
      Set.of(Coins.TILL.script(), Coins.KIOSK.script(), Coins.STALL.script());
  static final int DUST_LIMIT = 20;
  private static final Set<String> LOST = Set.of("replaced", "double_spent", "dropped");

  /**
   * What goes with the daemon's data, so that a restore takes it back too.
   *
   * @param credited the payments and invoices that a shop which follows the events believes in
   * @param exposed the credited payments that are not the merchant's own
   * @param tips those that the daemon has surely heard of
   */
  record Memory(
      Set<String> credited,
      Set<String> exposed,
      Set<String> known,
      Set<String> eventIds,
      Set<String> tips) {
    Memory copy() {
      return new Memory(
          new HashSet<>(credited),
          new HashSet<>(exposed),
          new HashSet<>(known),
          new HashSet<>(eventIds),
          new HashSet<>(tips));
    }
  }

  private final World world;
  private final Rig rig;
  private final Policy policy;
  private final int finalDepth;
  private final DeterrenceOracle deterrence;

  Memory memory = new Memory(Set.of(), Set.of(), Set.of(), Set.of(), Set.of()).copy();

  /** Transactions that the daemon must have seen being pushed out of the mempool. */
  final Set<RawTx> beaten = new HashSet<>();

  boolean clockWasWrong;

  /** How fast the clock was when a restored backup was made. The data never saw it set right. */
  Duration unseenSetBack = Duration.ZERO;

  /** The blocks that the daemon had when it saw its clock go back. Their t must not shrink. */
  Set<String> datedBeforeSetBack = Set.of();

  Oracle(World world, Rig rig) {
    this.world = world;
    this.rig = rig;
    this.policy = rig.config.rules().policies().get("default");
    this.finalDepth = rig.config.rules().finalDepth();
    this.deterrence = new DeterrenceOracle(world, policy, rig.config.rules().blockRewardSats());
  }

  void checkEvent(JsonNode event) {
    String type = event.path("type").asText();
    JsonNode payment = event.path("data");
    String id = payment.path("id").asText();
    Set<String> credited = memory.credited();
    assertThat(memory.eventIds().add(event.path("id").asText())).as("a new id").isTrue();
    if (payment.path("restated").asBoolean()) {
      assertThat(credited.contains(id))
          .as("restated as it was told")
          .isEqualTo(!type.endsWith("revoked"));
      if (type.equals("payment.safe")) {
        checkTrulyBelowThreshold(payment, policy.attackerShare());
      }
      return;
    }
    if (type.equals("payment.seen")) {
      memory.known().add(id);
    } else if (type.startsWith("payment.")) {
      assertThat(memory.known().contains(id)).as("seen comes first").isTrue();
    }
    if (payment.path("change").asBoolean()) {
      assertThat(type).as("an event about change").isEqualTo("payment.revoked");
    }
    switch (type) {
      case "payment.safe" -> {
        assertThat(credited.add(id)).as("safe twice running").isTrue();
        checkTrulyBelowThreshold(payment, policy.attackerShare());
        World.Mined last =
            world.blocks.get(Iterables.getLast(payment.path("blocks")).path("hash").asText());
        assertThat(deterrence.forbids(payment, memory.exposed(), last))
            .as("released although an attack could pay: %s", payment)
            .isFalse();
        if (!payment.path("own").asBoolean()) {
          memory.exposed().add(id);
        }
        assertThat(credited)
            .as("two credits for one coin")
            .noneMatch(
                other -> other.contains(":") && World.clash(world.txOf(other), world.txOf(id)));
      }
      case "payment.revoked" -> {
        assertThat(credited.remove(id)).as("revoked without safe").isTrue();
        memory.exposed().remove(id);
      }
      case "payment.cleared" ->
          checkTrulyBelowThreshold(payment, payment.path("attacker_share").asDouble());
      case "payment.reorged" -> {
        if (payment.path("state").asText().matches("safe|final")) {
          checkTrulyBelowThreshold(payment, policy.attackerShare());
        }
      }
      case "invoice.paid", "invoice.revoked" -> {
        boolean paid = type.equals("invoice.paid");
        assertThat(paid ? credited.add(id) : credited.remove(id))
            .as("paid and revoked alternate")
            .isTrue();
        long credit =
            payment
                .path("payments")
                .valueStream()
                .map(JsonNode::asText)
                .filter(credited::contains)
                .mapToLong(part -> world.outputOf(part).sats())
                .sum();
        long tolerated = payment.path("underpay_tolerance").asDouble() > 0 ? 1 : 0;
        boolean enough = credit + tolerated >= payment.path("amount_sats").asLong();
        // One that turns late is revoked, and then paid anew.
        if (payment.path("payment_count").asInt() <= 100
            && (paid || !payment.path("late").asBoolean())) {
          assertThat(enough).isEqualTo(paid);
        }
      }
      default -> {}
    }
  }

  private void checkTrulyBelowThreshold(JsonNode payment, double q) {
    RawTx tx = world.txOf(payment.path("id").asText());
    int z = payment.path("confirmations").asInt();
    World.Mined first = world.blocks.get(payment.at("/blocks/0/hash").asText());
    World.Mined last =
        world.blocks.get(payment.path("blocks").get(Math.min(z, 100) - 1).path("hash").asText());
    assertThat(first.transactions()).contains(tx);
    assertThat(last.height() - first.height() + 1)
        .isEqualTo(Math.min(z, 100))
        .isGreaterThanOrEqualTo(needed(tx));
    double threshold = threshold(payment.path("amount_sats").asLong());
    double seconds = secondsSince(first.parent());
    assertThat(payment.path("elapsed_seconds").asDouble()).as("t").isGreaterThanOrEqualTo(seconds);
    assertThat(ownRisk(z, q, first.parent(), seconds, this::secondsSince)).isLessThan(threshold);
    for (String tip : memory.tips()) {
      World.Mined rival = world.blocks.get(tip);
      boolean endsBranch =
          world.blocks.values().stream()
              .noneMatch(block -> block.header().parent().equals(rival.header().hash()));
      if (endsBranch
          && !last.descendsFrom(rival)
          && !rival.descendsFrom(first)
          && !rival.confirmed().contains(tx)) {
        int behind = Math.max(0, first.height() + z - 1 - rival.height());
        assertThat(race(behind, q, secondsSince(rival)))
            .as("the risk from %s, %s behind, of %s", rival.header(), behind, payment)
            .isLessThan(threshold);
      }
    }
  }

  private double race(int z, double q, double seconds) {
    return Paper.risk(
        z, q, policy.attackerHashRate() == AttackerHashRate.ADDED ? seconds / (1 - q) : seconds);
  }

  /** Takes how long ago the clock's block was, and each of those before it. */
  private double ownRisk(
      int z, double q, World.Mined clock, double seconds, ToDoubleFunction<World.Mined> ago) {
    if (policy.model() != Model.HISTORY) {
      return race(z, q, seconds);
    }
    DoubleStream before =
        clock.chain().stream()
            .filter(
                block ->
                    block.height() >= Math.max(1, clock.height() - 144)
                        && block.height() < clock.height())
            .mapToDouble(ago);
    return Paper.historyRisk(
        z,
        q,
        policy.attackerHashRate() == AttackerHashRate.ADDED,
        DoubleStream.concat(before, DoubleStream.of(seconds)).toArray());
  }

  /**
   * How long ago the daemon takes an earlier block to be: the payment's t, and the time from that
   * block to its clock's.
   */
  private ToDoubleFunction<World.Mined> secondsByItsClock(World.Mined clock, JsonNode payment) {
    Supplier<Map<Integer, Instant>> times =
        Suppliers.memoize(
            () ->
                rig.store.tables().blocks().range(0, clock.height()).stream()
                    .collect(
                        Collectors.toMap(
                            ChainBlock::height,
                            block -> ClockStart.of(block, Duration.ofHours(2)).at())));
    return earlier ->
        payment.path("elapsed_seconds").asDouble()
            + Duration.between(times.get().get(earlier.height()), times.get().get(clock.height()))
                    .toMillis()
                / 1000.0;
  }

  /** The truth, less what a slow clock hides of a block that came while it was slow. */
  private double secondsSince(World.Mined block) {
    boolean hidden =
        rig.clockError.isNegative()
            && !datedBeforeSetBack.contains(block.header().hash().toString());
    return Math.max(
        0,
        Duration.between(block.at(), hidden ? rig.clock() : rig.now)
            .minus(unseenSetBack)
            .toSeconds());
  }

  /** Takes every stored payment, at a moment when the daemon is in sync and its clock is right. */
  void checkPayments(Map<String, JsonNode> payments) {
    assertThat(payments.keySet()).containsAll(memory.known());
    for (RawTx tx : world.live()) {
      for (int vout = 0; vout < tx.tx().outputs().size(); vout++) {
        Script script = tx.tx().outputs().get(vout).script();
        if ((WATCHED.contains(script) && !mayBeLeftOut(tx, vout, payments))
            || script.equals(Coins.PAYER.script())) {
          assertThat(payments.containsKey(tx.output(vout).toString()))
              .as("%s is known exactly if watched", tx.output(vout))
              .isEqualTo(WATCHED.contains(script));
        }
      }
    }
    Set<RawTx> live = new HashSet<>();
    payments.forEach(
        (id, payment) -> {
          RawTx tx = world.txOf(id);
          String state = payment.path("state").asText();
          boolean change = payment.path("change").asBoolean();
          assertThat(payment.path("amount_sats").asLong()).isEqualTo(world.outputOf(id).sats());
          assertThat(change || memory.known().contains(id)).as("told of %s", id).isTrue();
          assertThat(memory.credited().contains(id))
              .as("the shop's belief about %s", payment)
              .isEqualTo(!change && state.matches("safe|final"));
          checkOwn(payment, tx, payments);
          world
              .blockOf(tx)
              .ifPresentOrElse(
                  block -> checkMined(payment, tx, block, payments.values()),
                  () -> checkUnmined(payment, tx, payments));
          if (!LOST.contains(state) && live.add(tx)) {
            assertThat(live)
                .as("rivals that are both live")
                .noneMatch(other -> World.clash(tx, other));
          }
        });
  }

  /** Whether the limits on dust excuse this output from being a payment. */
  private boolean mayBeLeftOut(RawTx tx, int vout, Map<String, JsonNode> all) {
    Tx.Output output = tx.tx().outputs().get(vout);
    if (all.containsKey(tx.output(vout).toString())) {
      return false;
    }
    List<String> atAddress =
        all.keySet().stream()
            .filter(id -> world.outputOf(id).script().equals(output.script()))
            .toList();
    Optional<World.Mined> block = world.blockOf(tx);
    if (atAddress.size() < DUST_LIMIT) {
      return false;
    }
    if (output.sats() >= 1_000) {
      return block.isEmpty()
          && atAddress.stream()
              .anyMatch(
                  id -> world.txOf(id).equals(tx) && world.outputOf(id).sats() >= output.sats());
    }
    // Deferred dust is due at 100 confirmations, but must then meet the safe rule, which a gap of
    // days can prevent.
    return block.isEmpty()
        || world.tip.height() - block.get().height() + 1 < 100
        || clockWasWrong
        || Duration.between(Rig.START, rig.now).toDays() > 0;
  }

  private void checkOwn(JsonNode payment, RawTx tx, Map<String, JsonNode> all) {
    Tx.Output output = world.outputOf(payment.path("id").asText());
    List<String> coins =
        tx.tx().inputs().stream()
            .filter(input -> world.made.containsKey(input.txid()))
            .map(Outpoint::toString)
            .filter(input -> !world.outputOf(input).script().equals(Coins.PAYER.script()))
            .toList();
    List<String> known = coins.stream().filter(all::containsKey).toList();
    boolean live = !LOST.contains(payment.path("state").asText());
    if (!payment.path("own").asBoolean()) {
      assertThat(payment.path("change").asBoolean()).isFalse();
      assertThat(live && !known.isEmpty())
          .as("own money that is taken for income: %s", payment)
          .isFalse();
      return;
    }
    assertThat(coins).as("the merchant's coins that it spends").isNotEmpty();
    assertThat(payment.hasNonNull("invoice_id")).as("own money in an invoice").isFalse();
    ToLongFunction<Stream<String>> atScript =
        ids ->
            ids.map(world::outputOf)
                .filter(each -> each.script().equals(output.script()))
                .mapToLong(Tx.Output::sats)
                .sum();
    long change =
        atScript.applyAsLong(
            all.keySet().stream()
                .filter(id -> all.get(id).path("change").asBoolean() && world.txOf(id).equals(tx)));
    assertThat(change)
        .as("change beyond what was spent")
        .isLessThanOrEqualTo(atScript.applyAsLong(coins.stream()));
    if (live && !payment.path("change").asBoolean()) {
      assertThat(change + output.sats())
          .as("change that is not marked")
          .isGreaterThan(atScript.applyAsLong(known.stream()));
    }
  }

  private void checkMined(JsonNode payment, RawTx tx, World.Mined block, Collection<JsonNode> all) {
    beaten.remove(tx);
    int z = world.tip.height() - block.height() + 1;
    assertThat(payment.path("confirmations").asInt()).as("z of %s", payment).isEqualTo(z);
    assertThat(payment.at("/blocks/0/hash").asText()).isEqualTo(block.header().hash().toString());
    if (!payment.path("state").asText().equals("confirming")) {
      // A rival that held it at the last block is no longer named once its own risk has climbed
      // higher.
      boolean mayBeRivalled =
          payment.hasNonNull("rival")
              || (payment.path("risk").asDouble() >= payment.path("threshold").asDouble()
                  && world.blocks.values().stream()
                      .anyMatch(other -> !other.descendsFrom(block) && !block.descendsFrom(other)));
      assertThat(payment.path("state").asText())
          .matches(z < finalDepth ? "safe" : mayBeRivalled ? "safe|final" : "final");
      return;
    }
    long stake =
        all.stream()
            .filter(other -> other.path("state").asText().matches("seen|confirming"))
            .filter(other -> !other.path("change").asBoolean())
            .filter(
                other ->
                    other.path("txid").equals(payment.path("txid"))
                        || other.path("address").equals(payment.path("address")))
            .mapToLong(other -> other.path("amount_sats").asLong())
            .sum();
    double threshold =
        threshold(Math.max(stake, payment.hasNonNull("invoice_id") ? Order.SATS : 0));
    assertThat(payment.path("threshold").asDouble()).isEqualTo(threshold);
    double risk =
        ownRisk(
            z,
            policy.attackerShare(),
            block.parent(),
            checkedSeconds(payment, block.parent()),
            secondsByItsClock(block.parent(), payment));
    if (payment.hasNonNull("rival")) {
      JsonNode named = payment.path("rival");
      World.Mined rival = world.blocks.get(named.path("hash").asText());
      int behind = world.tip.height() - rival.height();
      assertThat(rival.descendsFrom(block) || block.descendsFrom(rival)).as("no rival").isFalse();
      assertThat(named.path("blocks_behind").asInt()).isEqualTo(behind);
      risk = Math.max(risk, race(behind, policy.attackerShare(), checkedSeconds(named, rival)));
    }
    boolean awaitsNewBlock =
        clockWasWrong && rig.store.tables().blocks().tip().orElseThrow().setBack().toHours() == 3;
    boolean hasCause =
        switch (payment.path("waiting_for").asText()) {
          case "block" -> awaitsNewBlock;
          case "confirmations" -> z < needed(tx);
          case "risk", "rival" -> risk >= threshold * (1 - 1e-9);
          case "deterrence" -> deterrence.forbids(payment, memory.exposed(), world.tip);
          default -> false;
        };
    assertThat(hasCause).as("held back for no reason, or for another: %s", payment).isTrue();
  }

  /** A t is never short, and is long by no more than the slack and what a wrong clock leaves. */
  private double checkedSeconds(JsonNode race, World.Mined since) {
    double seconds = race.path("elapsed_seconds").asDouble();
    Instant earliest = since.header().time().minus(Duration.ofHours(clockWasWrong ? 5 : 2));
    assertThat(rig.now.minusMillis(Math.round(1000 * seconds)))
        .as("the clock's start")
        .isBetween(earliest, since.at().plus(unseenSetBack));
    return seconds;
  }

  private void checkUnmined(JsonNode payment, RawTx tx, Map<String, JsonNode> all) {
    assertThat(payment.path("confirmations").asInt()).isZero();
    Tx.Output output = world.outputOf(payment.path("id").asText());
    switch (payment.path("state").asText()) {
      case "seen" -> {
        assertThat(world.tip.confirmed())
            .as("seen, but beaten in a block")
            .noneMatch(other -> World.clash(tx, other));
        assertThat(beaten).doesNotContain(tx);
        assertThat(tx.tx().isCoinbase()).isFalse();
        assertThat(all.values())
            .as("seen, but its parent is beaten")
            .noneMatch(
                other ->
                    other.path("state").asText().matches("replaced|double_spent")
                        && world.parents(tx).contains(world.txOf(other.path("id").asText())));
      }
      case "replaced" -> {
        String successor = payment.path("replaced_by").asText();
        assertThat(
                all.containsKey(successor)
                    || all.values().stream()
                            .filter(other -> other.path("address").equals(payment.path("address")))
                            .count()
                        >= DUST_LIMIT)
            .as("its successor is known, or its address is crowded")
            .isTrue();
        assertThat(World.clash(tx, world.txOf(successor))).isTrue();
        assertThat(world.outputOf(successor).script()).isEqualTo(output.script());
        assertThat(world.outputOf(successor).sats()).isGreaterThanOrEqualTo(output.sats());
      }
      case "double_spent" ->
          assertThat(
                  world.undermines(
                      world.made.get(Sha256Hash.wrap(payment.path("conflict_txid").asText())), tx))
              .isTrue();
      case "dropped" ->
          assertThat(
                  tx.tx().isCoinbase()
                      || clockWasWrong
                      || !world.madeAt.get(tx).plus(Duration.ofDays(14)).isAfter(rig.now))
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
}
