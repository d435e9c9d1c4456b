package dev.confirmd.store;

import dev.confirmd.chain.ChainBlock;
import dev.confirmd.chain.ScanStart;
import dev.confirmd.payment.Changes;
import java.time.Instant;
import java.util.List;

/**
 * What one step of the daemon changed.
 *
 * @param blocks they replace the stored chain from the first of them up
 */
public record Step(
    Instant at, ScanStart scan, List<ChainBlock> blocks, Changes changes, List<NewEvent> events) {}
