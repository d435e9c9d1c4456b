package dev.confirmd.ledger.chain;

import java.util.List;
import java.util.Set;
import org.bitcoinj.base.Sha256Hash;

/**
 * The changes to the header tree that are not stored yet.
 *
 * @param applied blocks that replace the stored chain from the height of the first one upwards
 * @param side the side-branch blocks that are new or changed
 */
public record ChainChanges(
    List<ChainBlock> applied, List<SideBlock> side, Set<Sha256Hash> removedSideBlocks) {
  public static final ChainChanges NONE = new ChainChanges(List.of(), List.of(), Set.of());

  public boolean isEmpty() {
    return equals(NONE);
  }
}
