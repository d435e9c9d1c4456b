package dev.confirmd.ledger.chain;

import java.math.BigInteger;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import org.bitcoinj.base.Sha256Hash;

/** What a risk depends on in the tree: the applied tip, and the branches beside it. */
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

  /** How many whole blocks' work a rival lacks. Where the difficulties differ, it errs low. */
  public int blocksBehind(ChainBlock rival) {
    BigInteger lacking = tip.work().subtract(rival.work()).max(BigInteger.ZERO);
    BigInteger each = tip.header().work().max(rival.header().work());
    return lacking.divide(each).min(BigInteger.valueOf(Integer.MAX_VALUE)).intValue();
  }

  /** A block with more work than the tip, which is not followed since no peer stands by it. */
  public Optional<ChainBlock> ahead() {
    return branches.stream().map(Branch::last).filter(this::isBehind).findFirst();
  }

  public boolean isBehind(ChainBlock rival) {
    return tip.work().compareTo(rival.work()) < 0;
  }

  /** The lowest height at which a branch leaves that is fewer than so many blocks behind. */
  public OptionalInt lowestForkWithin(int blocks) {
    return branches.stream()
        .filter(branch -> blocksBehind(branch.last()) < blocks)
        .mapToInt(branch -> branch.first().height() - 1)
        .min();
  }

  /** As it was at an earlier moment, with this block as the tip. */
  public ChainView at(Instant then, ChainBlock tipThen) {
    return new ChainView(
        tipThen,
        branches.stream().filter(branch -> !branch.last().receivedAt().isAfter(then)).toList());
  }
}
