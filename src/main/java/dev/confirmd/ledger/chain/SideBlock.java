package dev.confirmd.ledger.chain;

import java.util.Set;
import org.bitcoinj.base.Sha256Hash;

/**
 * A valid block off the applied chain.
 *
 * @param holds the paying transactions that were seen in it, if it was ever applied
 */
public record SideBlock(ChainBlock block, Set<Sha256Hash> holds) {}
