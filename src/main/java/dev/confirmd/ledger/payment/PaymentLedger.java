package dev.confirmd.ledger.payment;

import com.google.common.base.Suppliers;
import com.google.common.collect.Maps;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.confirmd.bitcoin.Block;
import dev.confirmd.bitcoin.Fingerprint;
import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.bitcoin.Tx;
import dev.confirmd.ledger.chain.ChainBlock;
import dev.confirmd.ledger.chain.HeaderTree;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.function.IntPredicate;
import java.util.function.LongPredicate;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.bitcoinj.base.Sha256Hash;
import org.jspecify.annotations.Nullable;

/**
 * Tracks the payments in flight. It is given facts (blocks, transactions and reorganisations), and
 * returns the resulting changes at the end of each step.
 *
 * <ul>
 *   <li>Blocks come in order: back to the fork with {@link #rewind}, then forward with {@link
 *       #connect}. A reorganisation lies within one step, so only its net effect is reported.
 *   <li>The same fact twice changes nothing.
 *   <li>The best chain has the last word. A block revives a lost payment; the mempool never does,
 *       and never changes a mined one.
 *   <li>What {@link #settle} returns must be in the archive before the next fact is given.
 * </ul>
 */
public final class PaymentLedger {
  private final PaymentRules rules;
  private final Payees payees;
  private final HeaderTree chain;
  private final Agenda agenda;
  private final TrackedTxs transactions;
  private final DustLimit limit;
  private final DustQueue dust;
  private final DustPayments dustPayments;
  private final ReadAhead readAhead;

  /** How many of the newest blocks {@link #released} covers. */
  private final int horizon;

  private final ReleasedSums released;

  /** The claims of the transactions that this step has found with nothing but deferred dust. */
  private final Map<Sha256Hash, Map<Outpoint, Sha256Hash>> untracked = new LinkedHashMap<>();

  private @Nullable Block newest;

  public PaymentLedger(
      PaymentRules rules,
      Payees payees,
      HeaderTree chain,
      PaymentArchive archive,
      DustArchive deferred) {
    this.rules = rules;
    this.payees = payees;
    this.chain = chain;
    this.agenda = new Agenda(rules);
    this.limit = new DustLimit(archive);
    this.dust = new DustQueue(rules, deferred);
    this.transactions = new TrackedTxs(archive, agenda, dust);
    this.readAhead = new ReadAhead(payees, transactions, dust, limit);
    this.horizon = Deterrence.horizon(rules, chain.tip().height());
    this.released = archive.releasedAbove(chain.tip().height() - horizon);
    this.dustPayments = new DustPayments(rules, chain, released, dust, transactions);
    agenda.chainMoved(); // The policies may have changed since the last run.
  }

  /**
   * The blocks above this height have left the best chain.
   *
   * @return the ancestors to ask the peers for, as from {@link #see}
   */
  public List<Sha256Hash> rewind(int forkHeight, Instant now) {
    Set<Sha256Hash> wanted = new LinkedHashSet<>();
    transactions.recallAbove(forkHeight);
    dust.rewind(forkHeight);
    for (TrackedTx trackedTx : transactions.all()) {
      agenda.touch(trackedTx);
      if (trackedTx.position() instanceof ChainPosition.Mined mined
          && mined.height() > forkHeight) {
        chain.recordTransaction(mined.block(), trackedTx.txid);
        trackedTx.become(
            trackedTx.first().coinbase() ? ChainPosition.Lost.DROPPED : unconfirmed(now));
      }
      // The transaction's ancestors may be back in the mempool, where they can be double spent
      // again.
      if (trackedTx.position() instanceof ChainPosition.Unconfirmed) {
        trackedTx.claims.keySet().forEach(output -> wanted.add(output.txid()));
      }
    }
    return List.copyOf(wanted);
  }

  /** The chain's tip has moved to this block. */
  public void connect(ChainBlock block, Block contents, Instant now) {
    agenda.chainMoved();
    newest = contents;
    if (contents.size() > 0) {
      read(block, contents, payees, now);
    }
  }

  /** Scans a block of the applied chain for payments to these payees that are not known yet. */
  public void read(ChainBlock block, Block contents, Payees wantedBy, Instant now) {
    @Nullable Tx[] paying = paying(contents, wantedBy);
    LongPredicate mayKnow = transactions::mayKnow;
    IntPredicate concernsUs =
        i ->
            paying[i] != null
                || transactions.mayKnow(contents.txid(i))
                || contents.spendsFrom(i, mayKnow);
    IntFunction<Tx> parsed = i -> paying[i] != null ? paying[i] : contents.transaction(i);
    Supplier<List<Tx>> concerning =
        Suppliers.memoize(
            () -> IntStream.range(0, contents.size()).filter(concernsUs).mapToObj(parsed).toList());
    readAhead.during(
        () -> concerning.get().stream(),
        () -> take(block, contents, concernsUs, parsed, wantedBy, now));
  }

  private void take(
      ChainBlock block,
      Block contents,
      IntPredicate concernsUs,
      IntFunction<Tx> parsed,
      Payees wantedBy,
      Instant now) {
    ChainPosition mined = rules.minedIn(block, chain);
    for (int i = 0; i < contents.size(); i++) {
      if (concernsUs.test(i)) {
        takeMined(parsed.apply(i), wantedBy, block, mined, now);
      }
    }
    // Record ancestors in the same block too, since a reorganisation would unconfirm them as well.
    // Go backwards, because children come after their parents.
    for (int i = contents.size() - 1; i >= 0; i--) {
      if (transactions.mayKnow(contents.txid(i))) {
        transactions.adopt(parsed.apply(i));
      }
    }
  }

  private void takeMined(
      Tx tx, Payees wantedBy, ChainBlock block, ChainPosition mined, Instant now) {
    Map<TrackedTx, Boolean> conflicts = transactions.conflictsOf(tx);

    TrackedTx known = find(tx, wantedBy, conflicts);
    Attribution attribution = resolveConflicts(tx, wantedBy, conflicts, block);
    if (known != null) {
      transactions.recheckCoins(known);
      for (TrackedPayment tracked : known.payments.values()) {
        limit.countMined(tracked);
        if (tracked.current.mined() == null) {
          tracked.revise(
              attribution.mined(
                  tracked.current.received(), tracked.current.state().isLost(), payees));
        }
      }
      known.become(mined);
    }
    List<ReceivedOutput> outputs = newOutputs(tx, known, attribution, now);
    Set<Outpoint> deferredBefore = deferredDustOf(tx);
    outputs.removeIf(output -> deferredBefore.contains(output.id()));
    List<ReceivedOutput> chosen = limit.chooseMined(outputs, attribution::missingSats);
    admit(tx, chosen, attribution, mined);
    if (chosen.size() < outputs.size()) {
      Set<Outpoint> followed = chosen.stream().map(ReceivedOutput::id).collect(Collectors.toSet());
      outputs.removeIf(output -> followed.contains(output.id()));
      dust.defer(outputs, block);
      if (!transactions.holds(tx.txid())) {
        untracked.put(tx.txid(), Maps.toMap(tx.inputs(), input -> tx.txid()));
      }
    }
  }

  /**
   * Runs work that may call {@link #see} for these transactions, so that what they need is read
   * from the archive together.
   */
  public void seeing(List<Tx> coming, Runnable work) {
    readAhead.during(
        () ->
            coming.stream()
                .filter(
                    tx ->
                        payees.mayBePaidBy(tx)
                            || tx.inputs().stream()
                                .anyMatch(
                                    input -> transactions.mayKnow(Fingerprint.of(input.txid())))),
        work);
  }

  /**
   * A node that is on our tip has sent this transaction.
   *
   * @param announced false if we asked for it as an ancestor. It may then be mined already, since a
   *     node serves those of its newest block too.
   * @return the transactions to ask the peers for. They are ancestors of an unconfirmed payment, so
   *     if they are unconfirmed too, a conflict with one of them would undo that payment.
   */
  public List<Sha256Hash> see(Tx tx, boolean announced, Instant now) {
    // A transaction with deferred dust is mined, whatever the peer says.
    if (tx.isCoinbase() || (payees.mayBePaidBy(tx) && !deferredDustOf(tx).isEmpty())) {
      return List.of();
    }
    showOutputs(tx, payees);
    Map<TrackedTx, Boolean> conflicts = transactions.conflictsOf(tx);
    if (conflicts.keySet().stream()
        .anyMatch(other -> other.position() instanceof ChainPosition.Mined)) {
      return List.of();
    }
    TrackedTx known = find(tx, payees, conflicts);
    ChainPosition position = known == null ? unconfirmed(now) : known.position();
    // A lost transaction stays lost and defeats no conflict, but may still be the parent of a live
    // payment.
    boolean live = position instanceof ChainPosition.Unconfirmed;
    boolean unconfirmed =
        !conflicts.isEmpty() || (announced && payees.mayBePaidBy(tx) && !isInNewestBlock(tx));
    boolean admitted = false;
    if (live && unconfirmed) {
      Attribution attribution = resolveConflicts(tx, payees, conflicts, null);
      List<ReceivedOutput> chosen =
          limit.chooseUnconfirmed(
              newOutputs(tx, known, attribution, now), known, attribution::missingSats);
      admit(tx, chosen, attribution, position);
      admitted = !chosen.isEmpty();
    }
    return transactions.adopt(tx) || admitted
        ? tx.inputs().stream().map(Outpoint::txid).distinct().toList()
        : List.of();
  }

  /**
   * The position of a newly unconfirmed transaction. If the system clock is far behind, the tip's
   * time is used, so that the transaction does not look weeks old once the clock is corrected.
   */
  private ChainPosition unconfirmed(Instant now) {
    return new ChainPosition.Unconfirmed(
        chain.showsClockSlow(now) ? chain.tip().header().time() : now, false);
  }

  /** Finds a known transaction. If it could gain a payment, the archive is searched too. */
  private @Nullable TrackedTx find(Tx tx, Payees wantedBy, Map<TrackedTx, Boolean> conflicts) {
    return transactions.find(tx.txid(), !conflicts.isEmpty() || wantedBy.mayBePaidBy(tx));
  }

  /** Detects a transaction that was mined between its announcement and our request for it. */
  private boolean isInNewestBlock(Tx tx) {
    Block block = newest;
    long txid = Fingerprint.of(tx.txid());
    return block != null && IntStream.range(0, block.size()).anyMatch(i -> block.txid(i) == txid);
  }

  /**
   * Has the next step judge every transaction again, because block times or the system clock have
   * changed.
   */
  public void reconsider() {
    transactions.all().forEach(agenda::touch);
  }

  /** The branches beside the chain have changed. */
  public void branchesChanged() {
    agenda.chainMoved();
  }

  /**
   * Ends a step. Verdicts are given only in sync. Deferred dust waits for a step that has nothing
   * else to do.
   */
  public PaymentChanges settle(StepTime time) {
    PaymentChanges changes = judge(time);
    for (PaymentChanges.Change change :
        horizon > 0 ? changes.payments() : List.<PaymentChanges.Change>of()) {
      if (released.update(change.before(), change.after())) {
        agenda.chainMoved();
      }
    }
    released.forgetBelow(chain.tip().height() - horizon + 1);
    return changes;
  }

  private PaymentChanges judge(StepTime time) {
    limit.settled();
    transactions.loseDescendants();
    boolean complete = agenda.isComplete(time);
    List<TrackedTx> due = agenda.take(time, chain.tip().height());
    if (due.isEmpty() && untracked.isEmpty()) {
      return dustPayments.settle(time);
    }
    List<TrackedPayment> payments =
        due.stream().flatMap(trackedTx -> trackedTx.payments.values().stream()).toList();
    List<PaymentEvent> events = new Verdicts(rules, chain, released, payments, time).give(complete);
    List<PaymentChanges.Change> changed = new ArrayList<>();
    for (TrackedPayment tracked : payments) {
      if (!tracked.current.equals(tracked.settled)) {
        changed.add(new PaymentChanges.Change(tracked.settled, tracked.current));
        tracked.settled = tracked.current;
      }
    }
    Map<Sha256Hash, Map<Outpoint, Sha256Hash>> claims = new LinkedHashMap<>(untracked);
    untracked.clear();
    for (TrackedTx trackedTx : due) {
      agenda.file(trackedTx, time.inSync());
      if (trackedTx.claimsUnsaved) {
        claims.put(trackedTx.txid, new LinkedHashMap<>(trackedTx.claims));
        trackedTx.claimsUnsaved = false;
      }
    }
    transactions.release(due);
    return new PaymentChanges(changed, claims, dust.settle(), events);
  }

  /** Whether any deferred dust is deep enough to become payments, and has yet to. */
  public boolean hasDustDue() {
    return dust.isDue(chain.tip().height());
  }

  /** The payments that are seen, confirming or safe, without change. It walks them all. */
  public List<Payment> inFlight() {
    return transactions.all().stream()
        .flatMap(trackedTx -> trackedTx.payments.values().stream())
        .map(tracked -> tracked.current)
        .filter(Payment::isIncoming)
        .toList();
  }

  /**
   * Parses the block's transactions that may pay us, repeating until no gap window moves. The array
   * is indexed by position in the block, and is null for the other transactions.
   */
  private static @Nullable Tx[] paying(Block contents, Payees payees) {
    @Nullable Tx[] paying = new Tx[contents.size()];
    LongPredicate mayHave = payees::mayHave;
    boolean widened;
    do {
      widened = false;
      for (int i = 0; i < contents.size(); i++) {
        if (contents.pays(i, mayHave)) {
          Tx tx = paying[i] != null ? paying[i] : contents.transaction(i);
          paying[i] = tx;
          widened |= showOutputs(tx, payees);
        }
      }
    } while (widened);
    return paying;
  }

  /**
   * Shows the outputs to the payees until no gap window moves, since one output may extend a window
   * to cover an earlier output. Returns whether any window moved.
   */
  @CanIgnoreReturnValue
  private static boolean showOutputs(Tx tx, Payees payees) {
    Set<Tx.Output> distinct = new LinkedHashSet<>(tx.outputs());
    for (boolean moved = false; ; moved = true) {
      boolean again = false;
      for (Tx.Output output : distinct) {
        again |= payees.notice(output);
      }
      if (!again) {
        return moved;
      }
    }
  }

  /**
   * Marks the transaction's unconfirmed conflicts as lost, and returns the attribution for its own
   * outputs.
   */
  private Attribution resolveConflicts(
      Tx tx, Payees wantedBy, Map<TrackedTx, Boolean> conflicts, @Nullable ChainBlock block) {
    return new Attribution(
        tx,
        wantedBy,
        Conflict.resolve(tx, conflicts),
        block,
        transactions.find(tx.txid(), false),
        Suppliers.memoize(() -> transactions.coinsAmong(tx.inputs())),
        limit);
  }

  private Set<Outpoint> deferredDustOf(Tx tx) {
    return tx.outputs().stream().anyMatch(output -> output.sats() < ReceivedOutput.DUST_SATS)
        ? dust.of(tx.txid()).keySet()
        : Set.of();
  }

  /** The transaction's outputs that are for us, and are not payments yet. */
  private List<ReceivedOutput> newOutputs(
      Tx tx, @Nullable TrackedTx known, Attribution attribution, Instant now) {
    List<ReceivedOutput> outputs = new ArrayList<>();
    for (int vout = 0; vout < tx.outputs().size(); vout++) {
      if (known == null || !known.payments.containsKey(vout)) {
        Optional.ofNullable(attribution.attribute(vout, now, chain.tip().height()))
            .ifPresent(outputs::add);
      }
    }
    return outputs;
  }

  /** Makes payments of these outputs. */
  private void admit(
      Tx tx, List<ReceivedOutput> outputs, Attribution attribution, ChainPosition position) {
    if (!outputs.isEmpty()) {
      TrackedTx tracked = transactions.track(tx);
      outputs.forEach(
          output ->
              tracked.payments.put(output.id().vout(), TrackedPayment.of(output, position, rules)));
      tracked.spends(attribution.ownCoins());
    }
  }
}
