package dev.confirmd.store;

import dev.confirmd.watch.Rescan;
import dev.confirmd.watch.Watch;
import org.jspecify.annotations.Nullable;

/**
 * A watch and its progress.
 *
 * @param configured whether it comes from the configuration, rather than from the API
 * @param firstAddress the one at index 0, which a wallet shows first
 * @param nextUnused the first index past all that were paid or issued
 * @param rescan the one that is running, if any
 */
public record StoredWatch(
    Watch watch,
    boolean configured,
    String firstAddress,
    int nextUnused,
    @Nullable Rescan rescan) {}
