package dev.confirmd.store.tables;

import dev.confirmd.ledger.chain.ScanStart;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * Where a run goes on from.
 *
 * @param lastStepAt the clock's last stored reading
 * @param caughtUp whether it has been in sync since its first start or its last restore
 * @param restoredHeight the tip when it caught up after its last restore, or that of the backup
 *     until then
 */
public record SavedProgress(
    ScanStart scan,
    Instant lastStepAt,
    boolean caughtUp,
    int restores,
    @Nullable Integer restoredHeight) {}
