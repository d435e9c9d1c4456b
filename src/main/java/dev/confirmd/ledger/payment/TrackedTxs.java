package dev.confirmd.ledger.payment;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Iterables;
import com.google.common.collect.Maps;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.confirmd.bitcoin.Fingerprint;
import dev.confirmd.bitcoin.FingerprintTable;
import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.bitcoin.Tx;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.bitcoinj.base.Sha256Hash;
import org.jspecify.annotations.Nullable;

/**
 * The transactions in memory, indexed by the outputs that they claim. A transaction that is found
 * by id or as a conflict is put on the agenda.
 */
final class TrackedTxs {
  /** Twice what a cluster of the largest size that Bitcoin Core relays can spend. */
  private static final int MAX_CLAIMS_WITH_ANCESTORS = 5_000;

  private final PaymentArchive archive;
  private final Map<Sha256Hash, TrackedTx> byTxid = new LinkedHashMap<>();
  private final Agenda agenda;
  private final DustQueue dust;

  final Lookup<Sha256Hash, StoredTx> storedByTxid;
  final Lookup<Outpoint, Payment> storedByOutput;

  /** Sorted, so that the claims on one transaction's outputs are adjacent. */
  private final NavigableMap<Outpoint, List<TrackedTx>> byClaim =
      new TreeMap<>(Comparator.comparing(Outpoint::txid).thenComparingInt(Outpoint::vout));

  private long numbered;

  private final Set<Sha256Hash> lost;

  /**
   * Fingerprints of the ids of the transactions that are in memory or lost, and of the transactions
   * that those in memory claim outputs of. It may contain stale entries.
   */
  private FingerprintTable mentioned = new FingerprintTable(0);

  TrackedTxs(PaymentArchive archive, Agenda agenda, DustQueue dust) {
    this.dust = dust;
    this.agenda = agenda;
    this.archive = archive;
    this.storedByTxid = new Lookup<>(archive::transactions);
    this.storedByOutput = new Lookup<>(archive::payments);
    this.lost = new HashSet<>(archive.lost());
    lost.forEach(this::mention);
    archive.inFlight().forEach(stored -> load(stored).mayHaveMissedCoins = false);
    // Data formats before 9 did not mark all of the merchant's own money.
    List<TrackedTx> older =
        archive.inFlightFromOlderFormats().stream()
            .map(txid -> requireNonNull(byTxid.get(txid)))
            .toList();
    Map<Outpoint, Tx.Output> coins =
        coinsAmong(older.stream().flatMap(tracked -> tracked.inputs().stream()).toList());
    for (TrackedTx tracked : older) {
      tracked.spends(
          Maps.toMap(
              Iterables.filter(tracked.inputs(), coins::containsKey),
              input -> requireNonNull(coins.get(input))));
    }
  }

  /** False means that no transaction with an id of this fingerprint is held, lost or spent from. */
  boolean mayKnow(long fingerprint) {
    return mentioned.contains(fingerprint);
  }

  Collection<TrackedTx> all() {
    return byTxid.values();
  }

  /**
   * Finds a known transaction, in the archive if need be.
   *
   * @param paysUs whether it may pay us, in which case the archive is searched for a final
   *     transaction too
   */
  @Nullable TrackedTx find(Sha256Hash txid, boolean paysUs) {
    TrackedTx tracked = byTxid.get(txid);
    if (tracked != null) {
      agenda.touch(tracked);
      return tracked;
    }
    return paysUs || lost.contains(txid)
        ? storedByTxid.find(txid).map(this::load).orElse(null)
        : null;
  }

  boolean holds(Sha256Hash txid) {
    return byTxid.containsKey(txid);
  }

  /**
   * Whether memory has all that there is to know of the transaction: its inputs have been checked,
   * and each output that may be ours is a payment.
   */
  boolean knowsWhole(Tx tx, Payees payees) {
    TrackedTx tracked = byTxid.get(tx.txid());
    return tracked != null
        && !tracked.mayHaveMissedCoins
        && IntStream.range(0, tx.outputs().size())
            .allMatch(
                vout ->
                    tracked.payments.containsKey(vout)
                        || !payees.mayHave(tx.outputs().get(vout).script().fingerprint()));
  }

  /** Those of these outputs that are known to be the merchant's: payments, and deferred dust. */
  Map<Outpoint, Tx.Output> coinsAmong(List<Outpoint> outputs) {
    Map<Outpoint, Tx.Output> coins = new HashMap<>(dust.among(outputs));
    Map<Outpoint, Payment> stored =
        storedByOutput.findAll(outputs.stream().filter(output -> !holds(output.txid())).toList());
    for (Outpoint output : outputs) {
      TrackedTx parent = byTxid.get(output.txid());
      Optional<Payment> payment =
          parent == null
              ? Optional.ofNullable(stored.get(output))
              : Optional.ofNullable(parent.payments.get(output.vout()))
                  .map(tracked -> tracked.current);
      payment.ifPresent(found -> coins.put(output, found.received().output()));
    }
    return coins;
  }

  /** Whether a stored transaction spends any of the merchant's coins. */
  boolean spendsOwnCoins(Sha256Hash txid) {
    return !coinsAmong(archive.inputsOf(txid)).isEmpty();
  }

  /**
   * Checks the transaction's inputs for the merchant's coins again, if some may have been missed.
   */
  void recheckCoins(TrackedTx tracked) {
    if (tracked.mayHaveMissedCoins) {
      tracked.mayHaveMissedCoins = false;
      tracked.spends(coinsAmong(tracked.inputs()));
    }
  }

  /** Brings back the final transactions whose blocks are leaving the best chain. */
  void recallAbove(int height) {
    archive.minedAbove(height).stream()
        .filter(stored -> !byTxid.containsKey(stored.txid()))
        .forEach(this::load);
  }

  /** Finds or starts the record of a transaction. The caller gives a new one its first payment. */
  TrackedTx track(Tx tx) {
    TrackedTx tracked = byTxid.get(tx.txid());
    if (tracked == null) {
      tracked = new TrackedTx(tx.txid(), numbered++);
      byTxid.put(tx.txid(), tracked);
      mention(tx.txid());
      claimInputs(tracked, tx);
    }
    agenda.touch(tracked);
    return tracked;
  }

  /**
   * Adds this transaction's inputs to the claims of its tracked descendants, so that a conflict
   * with it is detected as a conflict with them. It also marks the children that spend the
   * merchant's coins from it.
   *
   * @return whether any descendant gained claims
   */
  @CanIgnoreReturnValue
  boolean adopt(Tx ancestor) {
    if (!mayKnow(Fingerprint.of(ancestor.txid()))) {
      return false;
    }
    boolean adopted = false;
    Map<TrackedTx, List<Outpoint>> children = new LinkedHashMap<>();
    for (int vout = 0; vout < ancestor.outputs().size(); vout++) {
      Outpoint output = new Outpoint(ancestor.txid(), vout);
      for (TrackedTx child : List.copyOf(claimants(output))) {
        agenda.touch(child);
        if (child.txid.equals(child.claims.get(output))) {
          children.computeIfAbsent(child, unused -> new ArrayList<>()).add(output);
        }
        if (!ancestor.isCoinbase()
            && !child.claims.containsKey(ancestor.inputs().get(0))
            && child.claims.size() + ancestor.inputs().size() <= MAX_CLAIMS_WITH_ANCESTORS) {
          claimInputs(child, ancestor);
          adopted = true;
        }
      }
    }
    children.forEach((child, inputs) -> markSpent(child, inputs, ancestor));
    return adopted;
  }

  /**
   * Records which of these inputs are the merchant's coins. A parent that pays us is in memory by
   * now, unless it pays only deferred dust.
   */
  private void markSpent(TrackedTx child, List<Outpoint> inputs, Tx parent) {
    Map<Outpoint, Tx.Output> coins =
        new HashMap<>(holds(parent.txid()) ? coinsAmong(inputs) : dust.among(inputs));
    for (Outpoint input : inputs) {
      // If the child pays us at the same script, the spent coin is the merchant's too, even if it
      // is too old or too small to be a payment.
      Tx.Output spent = parent.outputs().get(input.vout());
      if (!child.paymentsTo(spent.script()).isEmpty()) {
        coins.put(input, spent);
      }
    }
    if (!coins.isEmpty() && child.ownCoins == null) {
      coins.putAll(coinsAmong(child.inputs()));
    }
    child.spends(coins);
  }

  /**
   * The tracked transactions that conflict with this one, mapped to true for a direct conflict and
   * false for a conflict through an ancestor.
   */
  Map<TrackedTx, Boolean> conflictsOf(Tx tx) {
    Map<TrackedTx, Boolean> conflicts = new LinkedHashMap<>();
    for (Outpoint input : tx.inputs()) {
      for (TrackedTx claimant : claimants(input)) {
        Sha256Hash spender = claimant.claims.get(input);
        if (!tx.txid().equals(spender)) {
          agenda.touch(claimant);
          conflicts.merge(claimant, claimant.txid.equals(spender), Boolean::logicalOr);
        }
      }
    }
    return conflicts;
  }

  /** Marks unconfirmed transactions as double spent if an ancestor has lost to a conflict. */
  void loseDescendants() {
    for (Deque<TrackedTx> next = new ArrayDeque<>(agenda.touched()); !next.isEmpty(); ) {
      TrackedTx tx = next.remove();
      if (tx.position() instanceof ChainPosition.Unconfirmed) {
        tx.claims.keySet().stream()
            .flatMap(claim -> winnerAgainst(claim.txid()).stream())
            .findFirst()
            .ifPresent(
                winner -> {
                  agenda.touch(tx);
                  tx.become(ChainPosition.Lost.doubleSpent(winner));
                });
      }
      if (tx.position() instanceof ChainPosition.Lost loss && loss.beatenBy().isPresent()) {
        byClaim
            .subMap(new Outpoint(tx.txid, 0), new Outpoint(tx.txid, Integer.MAX_VALUE))
            .values()
            .stream()
            .flatMap(List::stream)
            .filter(child -> child.position() instanceof ChainPosition.Unconfirmed)
            .forEach(next::add);
      }
    }
  }

  private Optional<Sha256Hash> winnerAgainst(Sha256Hash txid) {
    TrackedTx tracked = find(txid, false);
    return tracked != null && tracked.position() instanceof ChainPosition.Lost loss
        ? loss.beatenBy()
        : Optional.empty();
  }

  /**
   * Removes from memory those of these transactions that are no longer in flight. They must be
   * committed before the ledger is given its next fact.
   */
  void release(List<TrackedTx> judged) {
    for (TrackedTx tracked : judged) {
      if (!tracked.isInFlight()) {
        byTxid.remove(tracked.txid);
        tracked.claims.keySet().forEach(claim -> unindex(claim, tracked));
        if (tracked.position().state().isLost()) {
          lost.add(tracked.txid);
        }
      }
    }
    if (mentioned.size() > 2 * (byTxid.size() + byClaim.size() + lost.size())) {
      mentioned = new FingerprintTable(0);
      byTxid.keySet().forEach(this::mention);
      byClaim.keySet().forEach(output -> mention(output.txid()));
      lost.forEach(this::mention);
    }
  }

  private void mention(Sha256Hash txid) {
    mentioned.add(Fingerprint.of(txid));
  }

  private TrackedTx load(StoredTx stored) {
    TrackedTx tracked = new TrackedTx(stored.txid(), numbered++);
    stored
        .payments()
        .forEach(
            found -> tracked.payments.put(found.id().vout(), new TrackedPayment(found, found)));
    stored.claims().forEach((output, spender) -> claim(tracked, output, spender));
    tracked.mayHaveMissedCoins = true;
    byTxid.put(tracked.txid, tracked);
    mention(tracked.txid);
    lost.remove(tracked.txid);
    agenda.touch(tracked);
    return tracked;
  }

  private void claimInputs(TrackedTx tracked, Tx spender) {
    if (!spender.isCoinbase()) {
      spender.inputs().forEach(input -> claim(tracked, input, spender.txid()));
    }
    tracked.claimsUnsaved = true;
  }

  private void claim(TrackedTx tracked, Outpoint output, Sha256Hash spender) {
    if (tracked.claims.putIfAbsent(output, spender) == null) {
      byClaim.computeIfAbsent(output, unused -> new ArrayList<>(1)).add(tracked);
      mention(output.txid());
    }
  }

  private void unindex(Outpoint output, TrackedTx tracked) {
    byClaim.computeIfPresent(
        output,
        (unused, claimants) -> {
          claimants.remove(tracked);
          return claimants.isEmpty() ? null : claimants;
        });
  }

  private List<TrackedTx> claimants(Outpoint output) {
    return byClaim.getOrDefault(output, List.of());
  }
}
