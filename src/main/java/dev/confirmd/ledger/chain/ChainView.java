package dev.confirmd.ledger.chain;

import java.math.BigInteger;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import org.bitcoinj.base.Sha256Hash;

/** The part of the header tree that a risk depends on: the applied tip and the side branches. */
public record ChainView(ChainBlock tip, List<Branch> branches) {
  public int height() {
    return tip.height();
  }

  /** The blocks that an attacker could build on to undo a transaction mined at this height. */
  public List<ChainBlock> rivalsOf(Sha256Hash txid, int height) {
    return branches.isEmpty()
        ? List.of()
        : branches.stream()
            .filter(branch -> branch.first().height() <= height)
            .flatMap(branch -> branch.lastWithout(txid).stream())
            .toList();
  }

  /**
   * How many whole blocks of work a rival is behind the tip. If their difficulties differ, the
   * higher one is used, so the count errs low.
   */
  public int blocksBehind(ChainBlock rival) {
    BigInteger lacking = tip.work().subtract(rival.work()).max(BigInteger.ZERO);
    BigInteger each = tip.header().work().max(rival.header().work());
    return lacking.divide(each).min(BigInteger.valueOf(Integer.MAX_VALUE)).intValue();
  }

  /**
   * The end of a side branch that has more work than the tip, but is not followed because no peer
   * is on it.
   */
  public Optional<ChainBlock> ahead() {
    return branches.stream().map(Branch::last).filter(this::isBehind).findFirst();
  }

  public boolean isBehind(ChainBlock rival) {
    return tip.work().compareTo(rival.work()) < 0;
  }

  /** The lowest fork height among the branches that are fewer than {@code blocks} blocks behind. */
  public OptionalInt lowestForkWithin(int blocks) {
    return branches.stream()
        .filter(branch -> blocksBehind(branch.last()) < blocks)
        .mapToInt(branch -> branch.first().height() - 1)
        .min();
  }

  /**
   * The view at an earlier time, with the given tip and only the branches whose last block had
   * arrived by then.
   */
  public ChainView at(Instant then, ChainBlock tipThen) {
    return new ChainView(
        tipThen,
        branches.stream().filter(branch -> !branch.last().receivedAt().isAfter(then)).toList());
  }
}
