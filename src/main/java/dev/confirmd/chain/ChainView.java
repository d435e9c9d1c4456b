package dev.confirmd.chain;

import java.math.BigInteger;
import java.time.Instant;
import java.util.List;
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

  /** As it was at an earlier moment, with this block as the tip. */
  public ChainView at(Instant then, ChainBlock tipThen) {
    return new ChainView(
        tipThen,
        branches.stream().filter(branch -> !branch.last().receivedAt().isAfter(then)).toList());
  }
}
