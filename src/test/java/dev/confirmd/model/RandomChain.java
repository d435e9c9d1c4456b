package dev.confirmd.model;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.confirmd.bitcoin.Header;
import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.bitcoin.Tx;
import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.Rig;
import dev.confirmd.testing.RigNode;
import dev.confirmd.wallet.descriptor.Address;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.Stream;

/** The network's moves in a model test: transactions, blocks, forks, and a second node. */
final class RandomChain {
  private static final List<Address> ADDRESSES =
      List.of(Coins.TILL, Coins.TILL, Coins.KIOSK, Coins.STALL, Coins.PAYER, Coins.PAYER);

  private final Random random;
  private final Rig rig;
  private final World world;
  private final Runnable changed;

  /** Those that belong to no order, and that may conflict with or descend from each other. */
  private final List<RawTx> strays = new ArrayList<>();

  /** How often blocks have been announced long after they were mined. */
  int lateRuns;

  /** The second node's tip, which always has less work than the first's, or is the same. */
  World.Mined otherTip;

  /** Takes what to tell when the first node's chain or mempool has changed. */
  RandomChain(Random random, Rig rig, World world, Runnable changed) {
    this.random = random;
    this.rig = rig;
    this.world = world;
    this.changed = changed;
  }

  RawTx stray() {
    Set<Outpoint> inputs = new LinkedHashSet<>();
    for (int left = 1 + random.nextInt(2); left > 0; left--) {
      boolean anyAtAll = random.nextBoolean();
      List<RawTx> earlier =
          strays.stream().filter(tx -> anyAtAll || world.mempool.contains(tx)).toList();
      RawTx other = earlier.isEmpty() || random.nextInt(3) == 0 ? null : pick(earlier);
      inputs.add(
          other == null
              ? Coins.coin(random.nextInt(1000))
              : random.nextBoolean()
                  ? pick(other.tx().inputs())
                  : other.output(random.nextInt(other.tx().outputs().size())));
    }
    RawTx tx = make(List.copyOf(inputs));
    strays.add(tx);
    return tx;
  }

  private RawTx make(List<Outpoint> inputs) {
    List<Tx.Output> outputs =
        Stream.generate(() -> Coins.to(pick(ADDRESSES), 10_000L << random.nextInt(3)))
            .limit(1 + random.nextInt(3))
            .toList();
    return world.make(inputs, outputs, rig.now);
  }

  /**
   * One that is not valid just now stays secret, and may be mined on another branch. Returns those
   * that it has pushed out of the mempool.
   */
  @CanIgnoreReturnValue
  List<RawTx> relay(RawTx tx) {
    List<RawTx> before = world.mempool;
    List<RawTx> next =
        world.valid(
            world.tip,
            Stream.concat(before.stream().filter(other -> !World.clash(tx, other)), Stream.of(tx))
                .toList());
    if (!next.contains(tx)) {
      return List.of();
    }
    setMempool(next);
    rig.announceTx(tx);
    return before.stream().filter(other -> !next.contains(other)).toList();
  }

  void mineNext() {
    rig.pass(interval());
    rig.announce(List.of(mine(rig.now)));
  }

  /** A second apart, and with none of the mempool. */
  void mineEmpty(int blocks) {
    for (int i = 0; i < blocks; i++) {
      rig.pass(Duration.ofSeconds(1));
      Header header = rig.chain.mine(rig.now, List.of());
      world.tip =
          world.add(new World.Mined(header, List.of(), rig.now, world.tip, world.tip.height() + 1));
      rig.announce(List.of(header));
    }
    changed.run();
  }

  private Header mine(Instant at) {
    return mine(at, random.nextInt(3) == 0 ? random.nextLong(-600, 7190) : 0);
  }

  private Header mine(Instant at, long skewSeconds) {
    world.tip = mine(rig.node, world.tip, at, skewSeconds);
    setMempool(world.valid(world.tip, world.mempool));
    return world.tip.header();
  }

  /**
   * Mostly from the mempool, but a miner may take any valid transaction, also one that was
   * replaced.
   */
  private World.Mined mine(RigNode node, World.Mined parent, Instant at, long skewSeconds) {
    List<RawTx> candidates =
        new ArrayList<>(world.made.values().stream().filter(tx -> random.nextInt(8) == 0).toList());
    world.mempool.stream().filter(tx -> random.nextInt(4) > 0).forEach(candidates::add);
    candidates.removeIf(tx -> !strays.contains(tx) && world.madeAt.get(tx).isAfter(at));
    List<RawTx> transactions = new ArrayList<>(world.valid(parent, candidates));
    if (random.nextInt(25) == 0) {
      transactions.add(0, make(List.of(Outpoint.NOTHING)));
    } else if (node.equals(rig.other)) {
      // Or the two nodes, which count their blocks alike, could mine the very same one.
      transactions.add(
          0, world.make(List.of(Outpoint.NOTHING), List.of(Coins.to(Coins.PAYER, 1)), at));
    }
    Header header = node.chain.mine(at.plusSeconds(skewSeconds), transactions);
    return world.add(new World.Mined(header, transactions, at, parent, parent.height() + 1));
  }

  /** The new branch was mined in secret, at any times since the fork. */
  void reorganise() {
    lateRuns++;
    int depth = Math.min(1 + random.nextInt(7), world.tip.chain().size() - 1);
    rig.pass(interval());
    List<RawTx> stale = new ArrayList<>();
    for (int i = 0; i < depth; i++) {
      stale.addAll(0, world.tip.transactions());
      world.tip = world.tip.parent();
    }
    rig.chain.rewind(world.tip.height());
    stale.addAll(world.mempool);
    setMempool(world.valid(world.tip, stale));
    List<Header> branch =
        timesSince(world.tip, rig.now, depth + 1 + random.nextInt(2)).stream()
            .map(this::mine)
            .toList();
    if (depth == 0) {
      rig.announce(branch.size() > 1 ? branch : List.of(branch.get(0), mine(rig.now)));
    } else if (random.nextBoolean()) {
      rig.announce(branch);
    } else {
      branch.forEach(header -> rig.announce(List.of(header)));
    }
  }

  /**
   * The node was cut off, and now hears of several blocks: at once, or six seconds apart. In that
   * case only their stamps can give them away, and one is stamped ahead.
   */
  void rejoin() {
    lateRuns++;
    rig.deliverAll();
    Instant cutOff = rig.now;
    rig.pass(Duration.ofMinutes(30 + random.nextInt(300)));
    // Too many stamps ahead would push those of honest miners ahead too.
    long stampedAhead =
        world.tip.chain().stream().filter(block -> block.header().time().isAfter(cutOff)).count();
    boolean slowly = random.nextBoolean() && stampedAhead < (world.tip.height() > 10 ? 4 : 1);
    List<Instant> times =
        timesSince(
            world.tip, rig.now.minus(Duration.ofMinutes(slowly ? 20 : 0)), 2 + random.nextInt(5));
    int ahead = random.nextInt(times.size());
    for (int i = 0; i < times.size(); i++) {
      Instant at = times.get(i);
      if (slowly) {
        rig.pass(Duration.ofSeconds(6));
        rig.announce(List.of(mine(at, i == ahead ? random.nextLong(7190) : 0)));
      } else {
        rig.announce(List.of(mine(at)));
      }
      rig.deliverAll();
    }
  }

  /**
   * The second node draws level with the first, and then hears nothing until it is told to again.
   */
  void levelOther() {
    otherTip = world.tip;
    rig.other.copyChainOf(rig.node);
    rig.other.chain.setMempool(world.mempool);
    // When these blocks were mined is not for this node's announcement to say.
    if (rig.other.isConnected()) {
      rig.other.disconnect();
    }
  }

  /** The second node, if it is far enough behind, builds a branch of its own. */
  void splitOther() {
    if (otherTip.height() + 1 < world.tip.height() && !rig.other.isConnected()) {
      otherTip = mine(rig.other, otherTip, timesSince(otherTip, rig.now, 1).get(0), 0);
      rig.other.chain.setMempool(List.of());
    }
  }

  /** The second node takes a transaction that suits its own chain. */
  void relayOnOther() {
    for (RawTx tx : world.valid(otherTip, List.of(stray()))) {
      rig.other.chain.accept(tx);
      rig.other.announceTxs(List.of(tx.txid()));
    }
  }

  private void setMempool(List<RawTx> transactions) {
    world.mempool = transactions;
    rig.chain.setMempool(transactions);
    changed.run();
  }

  private List<Instant> timesSince(World.Mined block, Instant until, int count) {
    return random
        .longs(count, 0, Duration.between(block.at(), until).toSeconds() + 1)
        .sorted()
        .mapToObj(block.at()::plusSeconds)
        .toList();
  }

  private Duration interval() {
    return Duration.ofSeconds(
        1 + (long) (random.nextExponential() * pick(List.of(5, 200, 600, 600))));
  }

  <T> T pick(List<T> items) {
    return items.get(random.nextInt(items.size()));
  }
}
