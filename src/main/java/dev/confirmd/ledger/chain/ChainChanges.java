package dev.confirmd.ledger.chain;

import java.util.List;
import java.util.Set;
import org.bitcoinj.base.Sha256Hash;

/**
 * What the tree has that the archive lacks.
 *
 * @param applied they replace the stored chain from the first of them up
 * @param side the blocks beside it that are new or changed
 */
public record ChainChanges(
    List<ChainBlock> applied, List<SideBlock> side, Set<Sha256Hash> goneFromSide) {
  public static final ChainChanges NONE = new ChainChanges(List.of(), List.of(), Set.of());

  public boolean isEmpty() {
    return equals(NONE);
  }
}
