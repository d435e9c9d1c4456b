package dev.confirmd.ledger.chain;

import java.util.Set;
import org.bitcoinj.base.Sha256Hash;

/**
 * A node that follows a branch with less work than the applied chain. It has probably rejected a
 * block of that chain.
 *
 * @param tip the node's tip
 * @param forkHeight the height of the last block that both chains have
 * @param minedAgain the paying transactions above the fork that the node's branch has been seen to
 *     hold too
 * @param fullyRead whether every block of the branch has been searched for those transactions
 */
public record Divergence(
    String peer, ChainBlock tip, int forkHeight, Set<Sha256Hash> minedAgain, boolean fullyRead) {}
