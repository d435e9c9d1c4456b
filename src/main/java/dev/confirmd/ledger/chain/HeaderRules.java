package dev.confirmd.ledger.chain;

import dev.confirmd.bitcoin.Header;
import dev.confirmd.bitcoin.Network;
import java.math.BigInteger;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import org.bitcoinj.base.Sha256Hash;

/** The consensus rules on a header's work, difficulty and time, as Bitcoin Core applies them. */
final class HeaderRules {
  static final int PERIOD_BLOCKS = 2016;

  private static final long PERIOD_SECONDS = PERIOD_BLOCKS * 600L;
  private static final int MEDIAN_OF = 11;
  static final Duration MAX_AHEAD = Duration.ofHours(2);

  /**
   * Where blocks are stamped right up to the limit, our clock may be this much behind the node's.
   */
  private static final Duration TESTNET_SKEW = Duration.ofMinutes(10);

  private static final Duration TESTNET_EASY_AFTER = Duration.ofMinutes(20);
  private static final Duration BIP94_MAX_WARP = Duration.ofMinutes(10);

  private final Network network;
  private final Function<Sha256Hash, Optional<ChainBlock>> blocks;

  /** The tree that {@code blocks} reads must have its root at the start of a difficulty period. */
  HeaderRules(Network network, Function<Sha256Hash, Optional<ChainBlock>> blocks) {
    this.network = network;
    this.blocks = blocks;
  }

  void check(Header header, ChainBlock parent, Instant now) throws BadHeader {

    if (header.bits() != requiredBits(header, parent)) {
      throw new BadHeader(header, "has the wrong difficulty");
    }
    if (!header.time().isAfter(medianTime(parent))) {
      throw new BadHeader(header, "is stamped no later than the blocks before it");
    }
    if (network == Network.TESTNET4
        && startsPeriod(parent.height() + 1)
        && header.time().isBefore(parent.header().time().minus(BIP94_MAX_WARP))) {
      throw new BadHeader(header, "starts a difficulty period with too early a time (BIP 94)");
    }
    if (isTooFarAhead(header, now)) {
      throw new BadHeader(
          header,
          "is stamped " + header.time() + ", over two hours ahead: check this machine's clock",
          true);
    }
    if (!header.meetsTarget()) {
      throw new BadHeader(header, "lacks its proof of work");
    }
  }

  int requiredBits(Header header, ChainBlock parent) {
    if (network == Network.REGTEST) {
      return network.easiestBits();
    }
    if (startsPeriod(parent.height() + 1)) {
      return retarget(parent);
    }
    if (!network.hasEasyBlocks()) {
      return parent.header().bits();
    }
    if (header.time().isAfter(parent.header().time().plus(TESTNET_EASY_AFTER))) {
      return network.easiestBits();
    }
    return backWhile(parent, block -> block.header().bits() == network.easiestBits())
        .header()
        .bits();
  }

  private int retarget(ChainBlock last) {
    Header first = backWhile(last, block -> true).header();
    long took = Duration.between(first.time(), last.header().time()).toSeconds();
    long clamped = Math.max(PERIOD_SECONDS / 4, Math.min(PERIOD_SECONDS * 4, took));
    // BIP 94 scales the period's first target, because its last may be an easy block's.
    Header base = network == Network.TESTNET4 ? first : last.header();
    BigInteger target =
        Header.target(base.bits())
            .multiply(BigInteger.valueOf(clamped))
            .divide(BigInteger.valueOf(PERIOD_SECONDS));
    return compact(target.min(Header.target(network.easiestBits())));
  }

  private static int compact(BigInteger target) {
    int bytes = target.bitLength() / 8 + 1; // Leaves the sign bit clear.
    return (bytes << 24) | target.shiftRight(8 * (bytes - 3)).intValue();
  }

  /** Walks back while the test holds, but not past the first block of the period. */
  private ChainBlock backWhile(ChainBlock from, Predicate<ChainBlock> test) {
    ChainBlock block = from;
    while (!startsPeriod(block.height()) && test.test(block)) {
      block = blocks.apply(block.header().parent()).orElseThrow();
    }
    return block;
  }

  private Instant medianTime(ChainBlock last) {
    List<Instant> times = new ArrayList<>();
    ChainBlock block = last;
    times.add(block.header().time());
    while (times.size() < MEDIAN_OF && block.height() > 0) {
      Optional<ChainBlock> parent = blocks.apply(block.header().parent());
      if (parent.isEmpty()) {
        return Instant
            .EPOCH; // Too few ancestors above a checkpoint: their median could be too high.
      }
      block = parent.get();
      times.add(block.header().time());
    }
    Collections.sort(times);
    return times.get(times.size() / 2);
  }

  private static boolean startsPeriod(int height) {
    return height % PERIOD_BLOCKS == 0;
  }

  /** Whether the header shows that a clock which reads this time is slow. */
  boolean isTooFarAhead(Header header, Instant now) {
    return header
        .time()
        .isAfter(now.plus(MAX_AHEAD).plus(network.hasEasyBlocks() ? TESTNET_SKEW : Duration.ZERO));
  }
}
