package dev.confirmd.model;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Iterables;
import com.google.common.collect.Lists;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.bitcoin.Script;
import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.engine.commands.Refusal;
import dev.confirmd.ledger.watch.Watch;
import dev.confirmd.ledger.watch.WatchRequest;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.Rig;
import dev.confirmd.testing.Wallet;
import dev.confirmd.wallet.descriptor.Address;
import dev.confirmd.wallet.descriptor.Descriptor;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;

/** The shop's moves in a model test: watches, invoices, customers, strangers and the merchant. */
final class RandomShop {
  static final String API_WATCH = "api";
  static final String CONFIGURED_WATCH = "shop";
  private static final Descriptor WALLET = Descriptor.parse(Wallet.DESCRIPTOR, Network.REGTEST);

  /** Derived once, since that would take most of a history's time. */
  private static final List<Script> SCRIPTS = WALLET.scripts(0, 450);

  private final Random random;
  private final Rig rig;
  private final World world;
  private final RandomChain network;
  private final InvoiceOracle oracle;
  private int nextIndex;

  RandomShop(Random random, Rig rig, World world, RandomChain network, InvoiceOracle oracle) {
    this.random = random;
    this.rig = rig;
    this.world = world;
    this.network = network;
    this.oracle = oracle;
  }

  /** The ids of the wallet's watches. */
  List<String> watches() {
    return Stream.of(API_WATCH, CONFIGURED_WATCH)
        .filter(id -> rig.store.tables().watches().find(id).isPresent())
        .toList();
  }

  /** Returns whether it added one. */
  boolean addOrRemoveWatch() {
    List<String> watches = watches();
    if (watches.contains(API_WATCH)) {
      rig.engine.shop().watches().remove(API_WATCH);
    } else if (watches.isEmpty()) {
      Integer since = random.nextBoolean() ? 1 : null;
      int next = random.nextBoolean() ? 50 : 0;
      rig.engine
          .shop()
          .watches()
          .add(
              new WatchRequest(
                  new Watch(API_WATCH, WALLET, "default", 0, 5, next, since, BigDecimal.ZERO, "{}"),
                  false,
                  false),
              0,
              SCRIPTS);
    }
    return watches.isEmpty();
  }

  void rescan() {
    List<String> all = new ArrayList<>(watches());
    all.addAll(List.of("till", "kiosk", "stall"));
    rig.engine.shop().watches().rescan(network.pick(all), 0, random.nextBoolean());
  }

  /** Takes whether it may be told to wait. */
  void invoice(boolean mayWait) {
    List<String> watches = watches();
    if (watches.isEmpty()) {
      return;
    }
    List<Address> used =
        oracle.offers.values().stream()
            .filter(offer -> offer.held)
            .map(offer -> Address.of(offer.tx.tx().outputs().get(0).script(), Network.REGTEST))
            .filter(address -> !isIssued(address))
            .toList();
    Object payee =
        !used.isEmpty() && random.nextBoolean() ? network.pick(used) : network.pick(watches);
    Duration confirmWithin = random.nextInt(3) == 0 ? Duration.ofMinutes(30) : null;
    String id = "order-" + oracle.orders.size();
    try {
      // Every other one takes a fee bump that costs it one satoshi.
      boolean tolerant = oracle.orders.size() % 2 == 1;
      Address address =
          rig.invoice(
                  id, Order.SATS, payee, confirmWithin, tolerant ? new BigDecimal("0.00002") : null)
              .value()
              .invoice()
              .address();
      Order order = new Order(id, address, rig.now, confirmWithin, oracle.heardThrough);
      order.enoughSats -= tolerant ? 1 : 0;
      order.clockWasWrong = !rig.clockError.isZero();
      order.clockSeemedFast = network.lateRuns >= 3;
      oracle.issued(order);
      if (random.nextBoolean()) {
        payPartOrAll(order);
      }
    } catch (Refusal refusal) {
      assertThat(mayWait).as("sales have stopped: " + refusal.getMessage()).isTrue();
    }
  }

  /** Also the customer of an invoice that a restore has lost. */
  void customerPays() {
    if (!oracle.orders.isEmpty()) {
      payPartOrAll(network.pick(List.copyOf(oracle.orders.values())));
    }
  }

  private void payPartOrAll(Order order) {
    pay(order.address, network.pick(List.of(Order.SATS, Order.SATS, 30_000L, 1_000L)), order);
  }

  /** Someone pays an address that the wallet itself has shown them, and that no invoice has. */
  void strangerPays() {
    watches()
        .forEach(
            id -> nextIndex = rig.store.tables().watches().find(id).orElseThrow().nextUnused());
    Address address =
        Address.of(SCRIPTS.get(Math.min(nextIndex, SCRIPTS.size() - 1)), Network.REGTEST);
    if (!isIssued(address)) {
      pay(address, random.nextBoolean() ? Order.SATS : 1_000, null);
    }
  }

  private void pay(Address address, long sats, Order order) {
    offer(List.of(freshCoin()), address, sats, order, new ArrayList<>(), false);
  }

  /**
   * A fee bump, from the payer's change or from the amount; or a full payment in place of a part.
   */
  void replace() {
    List<Offer> open =
        oracle.offers.values().stream()
            .filter(offer -> !offer.merchants && world.mempool.contains(offer.tx))
            .filter(offer -> offer.equals(Iterables.getLast(offer.versions)))
            .toList();
    if (open.isEmpty()) {
      return;
    }
    Offer old = network.pick(open);
    Address address = Address.of(old.tx.tx().outputs().get(0).script(), Network.REGTEST);
    boolean raises = old.sats() <= 30_000 && random.nextBoolean();
    Order order =
        raises
            ? oracle.orders.values().stream()
                .filter(each -> old.pays(each.address))
                .findFirst()
                .orElse(null)
            : old.order;
    long sats = raises ? Order.SATS : old.sats() - random.nextInt(2);
    long inherited = old.held && old.versions.size() == 1 ? Math.min(sats, old.surelyTimely) : 0;
    offer(old.tx.tx().inputs(), address, sats, order, old.versions, false).surelyTimely = inherited;
  }

  /**
   * The last to pay buys something else with their change, which makes their payment an ancestor.
   */
  void payerSpendsChange() {
    if (!oracle.offers.isEmpty()) {
      Outpoint change = Iterables.getLast(oracle.offers.values()).tx.output(1);
      network.relay(world.make(List.of(change), List.of(Coins.to(Coins.KIOSK, 4_000)), rig.now));
    }
  }

  /**
   * The merchant spends a customer's coin, and pays its address the change, or a large withdrawal
   * from other coins.
   */
  void merchantSpends() {
    List<RawTx> live = world.live();
    List<Offer> coins =
        oracle.offers.values().stream()
            .filter(offer -> offer.order != null && live.contains(offer.tx))
            .toList();
    if (!coins.isEmpty()) {
      Offer coin = network.pick(coins);
      boolean batch = random.nextBoolean();
      offer(
                  batch ? List.of(freshCoin(), coin.tx.output(0)) : List.of(coin.tx.output(0)),
                  coin.order.address,
                  batch ? 10 * Order.SATS : coin.sats() - 500,
                  null,
                  new ArrayList<>(),
                  true)
              .recognisable =
          true;
    }
  }

  /**
   * The merchant gathers some coins, known to the daemon or not, at an address that has gone to an
   * order.
   */
  void merchantConsolidates() {
    List<RawTx> live = world.live();
    List<Offer> coins =
        oracle.offers.values().stream()
            .filter(offer -> live.contains(offer.tx) && random.nextBoolean())
            .toList();
    if (!coins.isEmpty() && !oracle.orders.isEmpty()) {
      Order victim = network.pick(List.copyOf(oracle.orders.values()));
      offer(
                  Lists.transform(coins, coin -> coin.tx.output(0)),
                  victim.address,
                  2 * Order.SATS,
                  null,
                  new ArrayList<>(),
                  true)
              .recognisable =
          coins.stream().anyMatch(coin -> coin.held);
    }
  }

  /**
   * A stranger sends more dust than is followed, to an order's address or a plain one: anew, or in
   * place of an earlier lot.
   */
  void flood() {
    Outpoint coin =
        world.floods.isEmpty() || random.nextBoolean()
            ? freshCoin()
            : network.pick(world.floods).tx().inputs().get(0);
    Address address =
        oracle.orders.isEmpty() || random.nextInt(3) == 0
            ? Coins.STALL
            : network.pick(List.copyOf(oracle.orders.values())).address;
    RawTx tx =
        world.make(
            List.of(coin),
            Collections.nCopies(random.nextInt(12, 36), Coins.to(address, Coins.DUST)),
            rig.now);
    world.floods.add(tx);
    network.relay(tx);
  }

  private Outpoint freshCoin() {
    return Coins.coin(10_000 + world.made.size());
  }

  @CanIgnoreReturnValue
  private Offer offer(
      List<Outpoint> coins,
      Address address,
      long sats,
      Order order,
      List<Offer> versions,
      boolean merchants) {
    RawTx tx =
        world.make(
            List.copyOf(coins),
            List.of(Coins.to(address, sats), Coins.to(Coins.PAYER, 5_000)),
            rig.now);
    Offer offer = new Offer(tx, world.made.size(), order, versions, merchants);
    offer.elusive = versions.get(0).elusive;
    oracle.offers.put(offer.id(), offer);
    network.relay(tx);
    return offer;
  }

  private boolean isIssued(Address address) {
    return oracle.orders.values().stream().anyMatch(order -> order.address.equals(address));
  }
}
