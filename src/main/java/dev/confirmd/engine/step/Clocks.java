package dev.confirmd.engine.step;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.confirmd.engine.commands.UnusedAddresses;
import dev.confirmd.ledger.chain.HeaderTree;
import dev.confirmd.ledger.payment.PaymentLedger;
import dev.confirmd.ledger.payment.StepTime;
import dev.confirmd.node.sync.BlockApplier;
import dev.confirmd.node.sync.PeerSync;
import dev.confirmd.store.Store;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;

/**
 * The phase that reads the time, and corrects the state if the system clock has been set.
 *
 * <p>Design. A payment's risk rises with t, the time since its clock started, so a t that is too
 * short could release it too early. t is the difference of two readings of the system clock, and is
 * too short if that clock went back between them. Each reading is therefore compared with the one
 * before, also across restarts, and a step back is added to the t of every recent block. A step
 * forward only makes t longer, which is safe.
 *
 * <p>The corrections are committed at once, before the other phases run, because those read old
 * blocks and invoices from the store and must see the corrected times.
 */
final class Clocks {
  private final Timing timing;
  private final ClockJumps jumps;
  private final InSyncPeriod inSyncPeriod;
  private final Store store;
  private final HeaderTree tree;
  private final BlockApplier applier;
  private final PaymentLedger ledger;
  private final UnusedAddresses addresses;

  Clocks(
      Timing timing,
      Instant lastStored,
      Store store,
      HeaderTree tree,
      BlockApplier applier,
      PaymentLedger ledger,
      UnusedAddresses addresses) {
    this.timing = timing;
    this.jumps = new ClockJumps(lastStored);
    this.inSyncPeriod = new InSyncPeriod(timing.peers().attentive());
    this.store = store;
    this.tree = tree;
    this.applier = applier;
    this.ledger = ledger;
    this.addresses = addresses;
  }

  Instant chain() {
    return timing.chain().instant();
  }

  Instant real() {
    return timing.real().instant();
  }

  /**
   * Compares a reading of the chain clock with the previous reading, and corrects the state if the
   * clock was changed.
   *
   * @return whether the clock has gone back
   */
  @CanIgnoreReturnValue
  boolean correct(Instant now) {
    if (jumps.hasJumpedTo(now)) {
      applier.clockWasSlow();
    }
    Optional<Duration> wentBack = jumps.read(now);
    wentBack.ifPresent(
        back -> {
          store.setBack(back, now);
          tree.setBack(back);
          applier.clockWentBack(back, now);
          ledger.reconsider();
          inSyncPeriod.end();
        });
    addresses.correctFutureDates(now);
    return wentBack.isPresent();
  }

  /** The time of this step, with how long the daemon has been in sync. */
  StepTime timeOfStep(PeerSync sync, boolean inSync, Instant now, Instant realNow) {
    return inSyncPeriod.observe(sync, tree.tip(), inSync, now, realNow);
  }

  /** Whether the node can be taken to have caught up with the network. */
  boolean showsNodeCurrent(Instant now) {
    return inSyncPeriod.showsNodeCurrent(tree.tip(), now);
  }
}
