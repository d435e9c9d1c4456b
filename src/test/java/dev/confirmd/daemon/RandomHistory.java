package dev.confirmd.daemon;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.confirmd.bitcoin.Header;
import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.bitcoin.Tx;
import dev.confirmd.invoice.InvoiceRequest;
import dev.confirmd.regtest.RawTx;
import dev.confirmd.testing.Coins;
import dev.confirmd.watch.Address;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.Stream;

/** One seeded run of payments, conflicts, forks, bursts, repeats, outages and crashes. */
final class RandomHistory {
  private static final int MOVES = 30;
  private static final List<Address> ADDRESSES =
      List.of(Coins.TILL, Coins.TILL, Coins.KIOSK, Coins.STALL, Coins.PAYER, Coins.PAYER);

  private final Random random;
  private final Rig rig;
  private final World world;
  private final Oracle oracle;

  /** In a calm history the daemon is never away and never behind, so more can be expected of it. */
  private final boolean calm;

  RandomHistory(Random random, Rig rig) {
    this.random = random;
    this.rig = rig;
    this.world = new World(rig.chain.tip(), rig.chain.height(), rig.now);
    this.oracle = new Oracle(world, rig.config.rules());
    this.calm = random.nextInt(3) == 0;
    rig.onEvent = oracle::checkEvent;
  }

  void play() {
    int invoiceMove = random.nextInt(MOVES / 2);
    for (int move = 0; move < MOVES; move++) {
      if (move == invoiceMove) {
        comeBack();
        rig.step();
        rig.engine
            .registry()
            .createInvoice(
                new InvoiceRequest(
                    Oracle.INVOICE,
                    Oracle.INVOICE_SATS,
                    Coins.TILL.text(),
                    null,
                    Duration.ofHours(1),
                    null,
                    "{}"));
      }
      int roll = random.nextInt(100);
      if (roll < 35) {
        relay(newTransaction());
      } else if (roll < 68) {
        rig.pass(interval());
        rig.announce(List.of(mine(rig.now)));
      } else if (roll < 78) {
        reorganise();
      } else if (roll < 82) {
        burst();
      } else if (roll < 88) {
        rig.announce(List.of(world.tip.header()));
        world.mempool.forEach(rig::announceTx);
      } else if (roll < 89) {
        rig.deliverAll();
        rig.pass(Duration.ofDays(15));
      } else if (!calm) {
        mishap();
      }
      if (calm || random.nextInt(5) == 0) {
        catchUpAndCheck();
      } else {
        deliverSome();
      }
    }
    catchUpAndCheck();
  }

  private RawTx newTransaction() {
    Set<Outpoint> inputs = new LinkedHashSet<>();
    for (int left = 1 + random.nextInt(2); left > 0; left--) {
      List<RawTx> earlier =
          (random.nextBoolean() ? world.mempool : world.made.values())
              .stream().filter(tx -> !tx.tx().isCoinbase()).toList();
      RawTx other = earlier.isEmpty() || random.nextInt(3) == 0 ? null : pick(earlier);
      inputs.add(
          other == null
              ? Coins.coin(random.nextInt(1000))
              : random.nextBoolean()
                  ? pick(other.tx().inputs())
                  : other.output(random.nextInt(other.tx().outputs().size())));
    }
    return make(List.copyOf(inputs));
  }

  private RawTx make(List<Outpoint> inputs) {
    List<Tx.Output> outputs =
        Stream.generate(() -> Coins.to(pick(ADDRESSES), 10_000L << random.nextInt(3)))
            .limit(1 + random.nextInt(3))
            .toList();
    RawTx tx = RawTx.of(inputs, outputs, world.made.size());
    world.made.put(tx.txid(), tx);
    return tx;
  }

  /** One that is not valid just now stays secret, and may be mined on another branch. */
  private void relay(RawTx tx) {
    List<RawTx> next =
        world.valid(
            Stream.concat(
                    world.mempool.stream().filter(other -> !World.clash(tx, other)), Stream.of(tx))
                .toList());
    if (next.contains(tx)) {
      if (calm) {
        world.mempool.stream().filter(other -> !next.contains(other)).forEach(oracle.beaten::add);
      }
      setMempool(next);
      rig.announceTx(tx);
    }
  }

  /**
   * Mostly from the mempool, but a miner may take any valid transaction, also one that was
   * replaced.
   */
  private Header mine(Instant at) {
    List<RawTx> candidates =
        new ArrayList<>(world.made.values().stream().filter(tx -> random.nextInt(8) == 0).toList());
    world.mempool.stream().filter(tx -> random.nextInt(4) > 0).forEach(candidates::add);
    List<RawTx> transactions = new ArrayList<>(world.valid(candidates));
    if (random.nextInt(25) == 0) {
      transactions.add(0, make(List.of(Outpoint.NOTHING)));
    }
    long skew = random.nextInt(3) == 0 ? random.nextLong(-600, 7190) : 0;
    Header header = rig.chain.mine(at.plusSeconds(skew), transactions);
    world.add(new World.Mined(header, transactions, at, world.tip, world.tip.height() + 1));
    transactions.forEach(oracle.beaten::remove);
    setMempool(world.valid(world.mempool));
    return header;
  }

  /** The new branch was mined in secret, at any times since the fork. */
  private void reorganise() {
    int depth = Math.min(1 + random.nextInt(7), world.chain().size() - 1);
    rig.pass(interval());
    List<RawTx> stale = new ArrayList<>();
    for (int i = 0; i < depth; i++) {
      stale.addAll(0, world.tip.transactions());
      world.tip = world.tip.parent();
    }
    rig.chain.rewind(world.tip.height());
    stale.addAll(world.mempool);
    setMempool(world.valid(stale));
    List<Header> branch =
        timesSinceTip(depth + 1 + random.nextInt(2)).stream().map(this::mine).toList();
    if (depth == 0) {
      rig.announce(branch.size() > 1 ? branch : List.of(branch.get(0), mine(rig.now)));
    } else if (random.nextBoolean()) {
      rig.announce(branch);
    } else {
      branch.forEach(header -> rig.announce(List.of(header)));
    }
  }

  /** The node was cut off, and now hears of several blocks at once. */
  private void burst() {
    rig.deliverAll();
    rig.pass(Duration.ofMinutes(30 + random.nextInt(300)));
    for (Instant at : timesSinceTip(2 + random.nextInt(5))) {
      rig.announce(List.of(mine(at)));
      rig.deliverAll();
    }
  }

  private void mishap() {
    if (rig.engine == null || !rig.isConnected()) {
      comeBack();
    } else if (random.nextBoolean()) {
      rig.crash();
    } else {
      rig.disconnect();
    }
  }

  private void comeBack() {
    if (rig.engine == null) {
      rig.start();
    }
    if (!rig.isConnected()) {
      rig.connect();
    }
  }

  private void deliverSome() {
    for (int left = random.nextInt(12); left > 0; left--) {
      rig.deliverOne();
      if (random.nextBoolean()) {
        rig.step();
      }
    }
  }

  private void catchUpAndCheck() {
    comeBack();
    if (!calm) {
      // A node does not announce what a stale block returns to its mempool, and the daemon may
      // never have had that block.
      world.mempool.forEach(rig::announceTx);
    }
    rig.deliverAll();
    rig.poll();
    assertThat(rig.isInSync()).isTrue();
    assertThat(rig.engine.status().tip().header()).isEqualTo(world.tip.header());
    Map<String, JsonNode> payments = rig.payments();
    oracle.checkPayments(payments, rig.now);
    rig.store
        .tables()
        .invoices()
        .find(Oracle.INVOICE)
        .ifPresent(account -> oracle.checkInvoice(account.toJson(), payments.values()));
  }

  private void setMempool(List<RawTx> transactions) {
    world.mempool = transactions;
    rig.chain.setMempool(transactions);
  }

  private List<Instant> timesSinceTip(int count) {
    Instant from = world.tip.at();
    return random
        .longs(count, 0, Duration.between(from, rig.now).toSeconds() + 1)
        .sorted()
        .mapToObj(from::plusSeconds)
        .toList();
  }

  private Duration interval() {
    return Duration.ofSeconds(
        1 + (long) (random.nextExponential() * pick(List.of(5, 200, 600, 600))));
  }

  private <T> T pick(List<T> items) {
    return items.get(random.nextInt(items.size()));
  }
}
