package dev.confirmd.ledger.watch;

import org.jspecify.annotations.Nullable;

/**
 * A watch and its progress.
 *
 * @param configured whether it comes from the configuration, rather than from the API
 * @param firstAddress the address at index 0, which a wallet shows first
 * @param nextUnused the first index past all that were paid or issued
 * @param caughtUp whether the chain and the mempool have been read since it was added
 * @param walletGap the gap limit that its wallet needs, or 0 if the usual one will do
 * @param shadowedBy the older watch that has its first address too, if any
 * @param tipHeight the height of the stored chain's tip
 * @param rescan the requested rescan, if one is running
 * @param reread the second scan of blocks that came while the watch lacked scripts, if one is
 *     running
 */
public record StoredWatch(
    Watch watch,
    boolean configured,
    String firstAddress,
    int nextUnused,
    boolean caughtUp,
    int walletGap,
    @Nullable String shadowedBy,
    int tipHeight,
    @Nullable Rescan rescan,
    @Nullable Rescan reread) {}
