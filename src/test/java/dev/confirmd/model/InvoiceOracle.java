package dev.confirmd.model;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.collect.Comparators;
import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.ledger.report.InvoiceJson;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.Rig;
import dev.confirmd.testing.Told;
import java.time.Duration;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.ToLongFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Holds what the daemon says of invoices against who paid what, and when. It excuses only what
 * docs/concepts/guarantees.md lists as not to be known.
 */
final class InvoiceOracle {
  final Map<String, Order> orders = new LinkedHashMap<>();
  final Map<String, Offer> offers = new LinkedHashMap<>();

  /** The last transaction that the daemon is bound to have heard of before it makes an invoice. */
  int heardThrough;

  private final World world;
  private final Rig rig;
  private Set<RawTx> wasMined = Set.of();
  private Set<RawTx> wasLive = Set.of();

  /** The daemon's last absence, in true time, and its end by the clock that times the peers. */
  private Instant awayFrom = Instant.EPOCH;

  private Instant awayUntil = Instant.EPOCH;
  private Instant realReturn = Instant.EPOCH;

  InvoiceOracle(World world, Rig rig) {
    this.world = world;
    this.rig = rig;
  }

  void issued(Order order) {
    assertThat(orders.values())
        .as("an address issued twice")
        .noneMatch(other -> other.address.equals(order.address));
    orders.put(order.id, order);
  }

  /** The daemon has just been started, after it was stopped at this time. */
  void wasAwaySince(Instant stopped) {
    awayFrom = stopped;
    awayUntil = rig.now;
    realReturn = rig.realNow;
  }

  void backedUp() {
    for (Offer offer : offers.values()) {
      offer.heldInBackup = offer.held;
      offer.movedSinceBackup = false;
    }
  }

  void restored() {
    orders.values().forEach(order -> order.openThrough = Integer.MAX_VALUE);
    awayFrom = Instant.MAX;
    for (Offer offer : offers.values()) {
      offer.held = false;
      offer.surelyTimely = 0;
      offer.recognisable &=
          offer.tx.tx().inputs().stream()
              .anyMatch(
                  input ->
                      offers.containsKey(input.toString())
                          && world
                              .outputOf(input.toString())
                              .script()
                              .equals(offer.tx.tx().outputs().get(0).script()));
      offer.elusive |= offer.versions.size() > 1 || (offer.movedSinceBackup && !offer.heldInBackup);
    }
  }

  /** For what may make the daemon drop or confuse the versions of a payment. */
  void mayLoseTrack() {
    for (Offer offer : offers.values()) {
      offer.held = false;
      offer.surelyTimely = 0;
    }
  }

  /** Call it whenever the first node's chain or mempool has changed. */
  void worldChanged() {
    Set<RawTx> mined = Set.copyOf(world.tip.confirmed());
    Set<RawTx> live = Set.copyOf(world.live());
    for (Offer offer : offers.values()) {
      boolean gone = wasLive.contains(offer.tx) && !live.contains(offer.tx);
      if (gone || (wasMined.contains(offer.tx) && !mined.contains(offer.tx))) {
        offer.versions.forEach(version -> version.elusive |= !offer.held);
        offer.movedSinceBackup = true;
        offer.held &= !gone;
        offer.surelyTimely = gone ? 0 : offer.surelyTimely;
      }
    }
    wasMined = mined;
    wasLive = live;
  }

  void checkEvent(JsonNode event) {
    JsonNode invoice = event.path("data");
    Order order = orders.get(invoice.path("id").asText());
    switch (Told.type(event)) {
      case "invoice.paid" -> {
        checkWhoPaid(order, invoice);
        checkLateEnough(order, invoice, part -> true, false);
      }
      case "invoice.expired" -> {
        Instant deadline = order.expiresAt();
        if (!order.clockWasWrong && deadline.isAfter(awayFrom) && deadline.isBefore(awayUntil)) {
          assertThat(
                  rig.engine.status().tip().header().time().isAfter(deadline)
                      || Duration.between(realReturn, rig.realNow).toMinutes() >= 5)
              .as("expired on the word of a node that may be behind")
              .isTrue();
        }
      }
      default -> {}
    }
  }

  /**
   * Takes every stored payment, at a moment when the daemon is in sync and its clock is right.
   *
   * @param longInSync whether it is bound to have closed every invoice that has run out
   */
  void checkInvoices(Map<String, JsonNode> payments, Set<String> credited, boolean longInSync) {
    heardThrough = world.made.size();
    for (Offer offer : offers.values()) {
      JsonNode payment = payments.get(offer.id());
      offer.held = wasLive.contains(offer.tx) && payment != null && isLive(payment);
      if (offer.held && offer.order != null && rig.now.isBefore(offer.order.expiresAt())) {
        offer.surelyTimely = offer.sats();
      }
    }
    for (Order order : orders.values()) {
      rig.store
          .tables()
          .invoices()
          .find(order.id)
          .map(new InvoiceJson(null, payment -> Optional.empty())::of)
          .ifPresent(
              invoice -> {
                checkWhoPaid(order, invoice);
                checkSums(order, invoice, payments, credited.contains(order.id));
                checkExpiry(order, invoice, longInSync);
                if (!order.clockWasWrong) {
                  checkNoOldBlock(order, invoice);
                  checkNoneLost(order, payments);
                  checkLate(order, invoice, payments);
                }
              });
    }
  }

  private void checkWhoPaid(Order order, JsonNode invoice) {
    for (Offer offer : partsOf(invoice)) {
      if (offer.order != null) {
        assertThat(offer.order.id).as("paid by another's customer").isEqualTo(order.id);
      } else if (offer.merchants) {
        assertThat(offer.recognisable && world.blockOf(offer.tx).isPresent() && isPaid(invoice))
            .as("paid by the merchant's own money")
            .isFalse();
      } else if (!offer.elusive && !order.clockWasWrong) {
        // A fee bump is as old as the first offer of its amount.
        Offer first =
            offer.versions.stream()
                .filter(version -> version.sats() >= offer.sats())
                .findFirst()
                .orElseThrow();
        assertThat(first.number).as("paid by older money").isGreaterThan(order.heardThrough);
      }
    }
  }

  private void checkNoOldBlock(Order order, JsonNode invoice) {
    if (order.clockSeemedFast) {
      return;
    }
    Instant longBefore = order.madeAt.minus(Duration.ofHours(3));
    assertThat(partsOf(invoice))
        .as("paid by a block from long before")
        .noneMatch(
            offer ->
                world
                    .blockOf(offer.tx)
                    .filter(block -> block.header().time().isBefore(longBefore))
                    .isPresent());
  }

  private void checkSums(
      Order order, JsonNode invoice, Map<String, JsonNode> payments, boolean shipped) {
    List<JsonNode> own =
        payments.values().stream()
            .filter(payment -> payment.path("invoice_id").asText().equals(order.id))
            .toList();
    ToLongFunction<Predicate<JsonNode>> sum =
        which ->
            own.stream()
                .filter(which)
                .mapToLong(payment -> payment.path("amount_sats").asLong())
                .sum();
    long safe = sum.applyAsLong(InvoiceOracle::isSafe);
    long deferred =
        dustAt(order, world.tip.confirmed()).filter(id -> !payments.containsKey(id)).count()
            * Coins.DUST;
    // Dust may be taken for older than the invoice with a wrong clock, or at a crowded address that
    // had money before.
    boolean mayPassForOld =
        order.clockWasWrong
            || (isCrowded(order, payments)
                && paymentsAt(order, payments)
                    .anyMatch(
                        payment ->
                            !payment.hasNonNull("invoice_id") && !payment.path("own").asBoolean()));
    // A fee bump can turn a customer's small payment into dust.
    long customersDust =
        offers.values().stream()
            .filter(
                offer ->
                    offer.pays(order.address)
                        && mayBeLeftOut(offer, order, payments)
                        && !payments.containsKey(offer.id())
                        && world.blockOf(offer.tx).isPresent())
            .mapToLong(Offer::sats)
            .sum();
    assertThat(invoice.path("deferred_sats").asLong())
        .as("mined dust")
        .isBetween(mayPassForOld ? 0 : deferred, deferred + customersDust);
    assertThat(invoice.path("payment_count").asInt()).isEqualTo(own.size());
    assertThat(invoice.path("payments")).hasSize(Math.min(100, own.size()));
    long seen = sum.applyAsLong(InvoiceOracle::isLive) + invoice.path("deferred_sats").asLong();
    assertThat(List.of(invoice.path("seen_sats").asLong(), invoice.path("safe_sats").asLong()))
        .containsExactly(seen, safe);
    assertThat(invoice.path("state").asText())
        .matches(
            safe >= order.enoughSats
                ? "paid"
                : seen >= order.enoughSats ? "processing" : "open|expired");
    assertThat(shipped).isEqualTo(safe >= order.enoughSats);
  }

  private void checkExpiry(Order order, JsonNode invoice, boolean longInSync) {
    Instant deadline = Instant.parse(invoice.path("expires_at").asText());
    String state = invoice.path("state").asText();
    assertThat(deadline)
        .as("an expiry that a wrong clock has left")
        .isBefore(rig.now.plus(Duration.ofHours(5).plusSeconds(1)));
    if (deadline.isAfter(rig.now)) {
      assertThat(state.equals("expired") && !order.clockWasWrong).as("expired early").isFalse();
    } else if (longInSync) {
      assertThat(state).as("open after its time").isNotEqualTo("open");
      order.openThrough = Math.min(order.openThrough, world.made.size());
    }
  }

  private void checkNoneLost(Order order, Map<String, JsonNode> payments) {
    for (Offer offer : offers.values()) {
      // Where it replaces older money, the daemon may have taken that for the later one. At a
      // crowded address, such a replacement never pays the invoice.
      boolean confusable =
          (offer.elusive || isCrowded(order, payments)) && offer.versions.get(0).order == null;
      if (order.equals(offer.order)
          && wasLive.contains(offer.tx)
          && !confusable
          && !mayBeLeftOut(offer, order, payments)) {
        assertThat(payments).containsKey(offer.id());
        assertThat(payments.get(offer.id()).path("invoice_id").asText())
            .as("its customer's money")
            .isEqualTo(order.id);
      }
    }
  }

  private void checkLate(Order order, JsonNode invoice, Map<String, JsonNode> payments) {
    Predicate<Offer> counts =
        offer ->
            isPaid(invoice) ? isSafe(payments.get(offer.id())) : isLive(payments.get(offer.id()));
    if (!invoice.path("state").asText().matches("processing|paid")) {
      assertThat(invoice.path("late").asBoolean()).isFalse();
      return;
    }
    checkLateEnough(order, invoice, counts, true);
    long timely =
        partsOf(invoice).stream()
            .filter(counts)
            .mapToLong(offer -> leastTimely(order, offer))
            .sum();
    if (timely >= order.enoughSats) {
      assertThat(invoice.path("late").asBoolean()).as("late, though paid in time").isFalse();
    }
  }

  /** Takes whether the daemon is on the world's best chain. */
  private void checkLateEnough(
      Order order, JsonNode invoice, Predicate<Offer> counts, boolean level) {
    long timely =
        partsOf(invoice).stream()
            .filter(counts)
            .filter(
                offer ->
                    !level
                        || world
                            .blockOf(offer.tx)
                            .map(
                                block ->
                                    isWithinLimit(
                                        order, Comparators.min(block.at(), block.header().time())))
                            .orElse(true))
            .mapToLong(offer -> mostTimely(order, offer))
            .sum();
    if (timely + dustAt(order, world.floods).count() * Coins.DUST < order.enoughSats
        && !order.clockWasWrong) {
      assertThat(invoice.path("late").asBoolean()).as("not late, though paid too late").isTrue();
    }
  }

  private long leastTimely(Order order, Offer offer) {
    Optional<Instant> stamp = world.blockOf(offer.tx).map(block -> block.header().time());
    if (stamp.isPresent() && stamp.get().isBefore(order.expiresAt().minusSeconds(1))) {
      return offer.sats();
    }
    // A fee bump that is first seen after the limit is late at once.
    return isWithinLimit(order, stamp.orElse(rig.now))
            && (offer.versions.size() == 1 || isWithinLimit(order, rig.now))
        ? offer.surelyTimely
        : 0;
  }

  private long mostTimely(Order order, Offer offer) {
    long offered =
        offer.versions.stream()
            .filter(
                version ->
                    version.number <= order.openThrough
                        || world.blocks.values().stream()
                            .anyMatch(
                                block ->
                                    block.transactions().contains(version.tx)
                                        && block.header().time().isBefore(order.expiresAt())))
            .mapToLong(Offer::sats)
            .max()
            .orElse(0);
    return Math.min(offered, offer.sats());
  }

  private static boolean isWithinLimit(Order order, Instant mined) {
    return !mined.isAfter(
        order
            .expiresAt()
            .plus(Objects.requireNonNullElse(order.confirmWithin, Duration.ofDays(14))));
  }

  private List<Offer> partsOf(JsonNode invoice) {
    return invoice
        .path("payments")
        .valueStream()
        .map(id -> offers.get(id.asText()))
        .filter(Objects::nonNull)
        .toList();
  }

  /** The ids of the dust outputs to the order's address among these transactions. */
  private Stream<String> dustAt(Order order, List<RawTx> transactions) {
    return transactions.stream()
        .filter(
            tx ->
                world.floods.contains(tx)
                    && tx.tx().outputs().get(0).script().equals(order.address.script()))
        .flatMap(
            tx ->
                IntStream.range(0, tx.tx().outputs().size())
                    .mapToObj(vout -> tx.output(vout).toString()));
  }

  private static Stream<JsonNode> paymentsAt(Order order, Map<String, JsonNode> payments) {
    return payments.values().stream()
        .filter(payment -> payment.path("address").asText().equals(order.address.text()));
  }

  private static boolean isCrowded(Order order, Map<String, JsonNode> payments) {
    return paymentsAt(order, payments).count() >= Oracle.DUST_LIMIT;
  }

  /** Whether the limit on dust may apply to the offer. */
  private static boolean mayBeLeftOut(Offer offer, Order order, Map<String, JsonNode> payments) {
    return offer.sats() < 1_000 && isCrowded(order, payments);
  }

  private static boolean isPaid(JsonNode invoice) {
    return invoice.path("state").asText().equals("paid");
  }

  private static boolean isLive(JsonNode payment) {
    return payment.path("state").asText().matches("seen|confirming|safe|final");
  }

  private static boolean isSafe(JsonNode payment) {
    return payment.path("state").asText().matches("safe|final");
  }
}
