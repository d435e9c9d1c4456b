package dev.confirmd.engine.step;

import dev.confirmd.engine.watches.WatchReadiness;
import dev.confirmd.ledger.chain.ChainChanges;
import dev.confirmd.ledger.chain.ChainView;
import dev.confirmd.ledger.chain.Divergence;
import dev.confirmd.ledger.chain.HeaderTree;
import dev.confirmd.ledger.chain.ScanStart;
import dev.confirmd.ledger.payment.ChainHistories;
import dev.confirmd.ledger.payment.Payment;
import dev.confirmd.ledger.payment.PaymentRules;
import dev.confirmd.ledger.payment.PaymentsAtStake;
import dev.confirmd.node.sync.BlockApplier;
import dev.confirmd.node.sync.PeerSync;
import dev.confirmd.store.StepChanges;
import dev.confirmd.store.tables.Payments;
import dev.confirmd.text.Problem;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The chain and the payments as of the last commit, from which the {@link Status} is made. */
final class Committed {
  private final EngineSettings settings;
  private final PaymentRules rules;
  private final HeaderTree tree;
  private final Payments stored;
  private final CommittedPayments payments;

  private ScanStart scan;
  private ChainView chain;
  private RivalWarning rivalWarning = RivalWarning.NONE;
  private @Nullable PaymentsAtStake atStake;
  private boolean blockTimesChanged = true;

  Committed(
      EngineSettings settings,
      PaymentRules rules,
      HeaderTree tree,
      Payments stored,
      List<Payment> inFlight,
      ScanStart scan,
      Instant now) {
    this.settings = settings;
    this.rules = rules;
    this.tree = tree;
    this.stored = stored;
    this.payments = new CommittedPayments(rules, inFlight, stored.countByState());
    this.scan = scan;
    this.chain = tree.view();
    refresh(true, now);
  }

  ScanStart scan() {
    return scan;
  }

  ChainView chain() {
    return chain;
  }

  /** Whether these changes replace a committed block, or change its time. */
  boolean isRewrittenBy(ChainChanges blocks) {
    return !blocks.applied().isEmpty() && blocks.applied().get(0).height() <= chain.height();
  }

  /** Makes the next {@link #apply} recompute every {@code History} of block intervals. */
  void blockTimesChanged() {
    blockTimesChanged = true;
  }

  /** Applies the committed changes of a step that judged the payments. */
  void apply(StepChanges changes) {
    blockTimesChanged |= isRewrittenBy(changes.ledgers().blocks());
    scan = changes.scan();
    chain = tree.view();
    payments.apply(changes.ledgers().payments());
    atStake = null;
    refresh(!changes.ledgers().blocks().isEmpty(), changes.at());
  }

  private void refresh(boolean blocksChanged, Instant now) {
    ChainHistories histories = new ChainHistories(rules, tree::applied);
    payments.keepHistories(histories, chain.height(), blockTimesChanged);
    blockTimesChanged = false;
    if (blocksChanged) {
      rivalWarning = RivalWarning.of(payments.inFlight(), stored, rules, chain, histories, now);
    }
  }

  Status status(
      Instant inSyncUntil, PeerSync sync, BlockApplier applier, WatchReadiness readiness) {
    List<Problem> problems = new ArrayList<>(sync.problems());
    readiness.describe(chain.height()).ifPresent(problems::add);
    sync.divergence().map(this::problemOf).ifPresent(problems::add);
    rivalWarning.problem().ifPresent(problems::add);
    Integer startHeight = settings.scan().startHeight();
    if (startHeight != null && startHeight > chain.height() + 1 && sync.isInSync()) {
      problems.add(
          Problem.fault(
              "start_height is %s, above the node's tip, so confirmd reads blocks from %s on instead. Remove it, and rescan if you meant an earlier block"
                  .formatted(startHeight, applier.scanStart().height())));
    }
    return new Status(
        settings.network(),
        true,
        rules,
        inSyncUntil,
        chain,
        payments.histories(),
        sync.peerStatuses(),
        List.copyOf(problems),
        applier.reorganisations(),
        payments.inFlight(),
        rivalWarning.payments(),
        sync.divergence().isPresent(),
        payments.counts());
  }

  private Problem problemOf(Divergence branch) {
    if (atStake == null || !atStake.branch().equals(branch)) {
      atStake = PaymentsAtStake.of(branch, stored);
    }
    return Problem.fault(
        "The branch of %s leaves confirmd's chain after height %s. %s"
            .formatted(branch.peer(), branch.forkHeight(), atStake.describe()));
  }
}
