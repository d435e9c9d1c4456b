package dev.confirmd.store.tables;

import dev.confirmd.ledger.chain.ScanStart;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * The stored progress from which a run resumes.
 *
 * @param lastStepAt the clock's last stored reading
 * @param caughtUp whether the daemon has been in sync since its first start or its last restore
 * @param restoredHeight the tip height when the daemon caught up after its last restore, or the
 *     backup's tip height until then
 */
public record SavedProgress(
    ScanStart scan,
    Instant lastStepAt,
    boolean caughtUp,
    int restores,
    @Nullable Integer restoredHeight) {}
