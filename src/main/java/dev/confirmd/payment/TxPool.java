package dev.confirmd.payment;

import static java.util.Objects.requireNonNull;

import dev.confirmd.bitcoin.Fingerprint;
import dev.confirmd.bitcoin.FingerprintTable;
import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.bitcoin.Script;
import dev.confirmd.bitcoin.Tx;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.bitcoinj.base.Sha256Hash;
import org.jspecify.annotations.Nullable;

/** The transactions in memory, indexed by the outputs that they claim. */
final class TxPool {
  /** Twice what a cluster of the largest size that Bitcoin Core relays can spend. */
  private static final int MAX_CLAIMS_WITH_ANCESTORS = 5_000;

  private final History history;
  private final Map<Sha256Hash, Tracked> byTxid = new LinkedHashMap<>();
  private final Map<Outpoint, List<Tracked>> byClaim = new HashMap<>();
  private final Set<Sha256Hash> lost;

  /**
   * The ids of those held or lost, and of all that they spend from. It may still have former ones.
   */
  private FingerprintTable mentioned = new FingerprintTable(0);

  TxPool(History history) {
    this.history = history;
    this.lost = new HashSet<>(history.lost());
    lost.forEach(this::mention);
    history.inFlight().forEach(this::load);
    // Format 1 knew no change.
    for (Sha256Hash txid : history.inFlightToReusedInvoiceAddresses()) {
      Tracked tracked = requireNonNull(byTxid.get(txid));
      List<Outpoint> inputs =
          tracked.claims.keySet().stream()
              .filter(claim -> txid.equals(tracked.claims.get(claim)))
              .toList();
      scriptsOf(inputs).forEach(tracked::spendsFrom);
    }
  }

  /** False means that no transaction with an id of this fingerprint is held, lost or spent from. */
  boolean mayKnow(long fingerprint) {
    return mentioned.contains(fingerprint);
  }

  Collection<Tracked> all() {
    return byTxid.values();
  }

  /**
   * Finds a known transaction, in the history if need be.
   *
   * @param paysUs whether it pays a watch, which makes the history worth asking for a final one
   */
  @Nullable Tracked find(Sha256Hash txid, boolean paysUs) {
    Tracked tracked = byTxid.get(txid);
    if (tracked != null || !(paysUs || lost.contains(txid))) {
      return tracked;
    }
    return history.find(txid).map(this::load).orElse(null);
  }

  boolean holds(Sha256Hash txid) {
    return byTxid.containsKey(txid);
  }

  /** The scripts of those of these outputs that are known payments. */
  Set<Script> scriptsOf(List<Outpoint> outputs) {
    Set<Script> scripts = new HashSet<>();
    for (Outpoint input : outputs) {
      Tracked parent = byTxid.get(input.txid());
      Optional<Payment> spent =
          parent == null
              ? history.find(input)
              : Optional.ofNullable(parent.slots.get(input.vout())).map(slot -> slot.current);
      spent.ifPresent(payment -> scripts.add(payment.receipt().script()));
    }
    return scripts;
  }

  /** Brings back the final transactions whose blocks are leaving the best chain. */
  void recallAbove(int height) {
    history.minedAbove(height).stream()
        .filter(stored -> !byTxid.containsKey(stored.txid()))
        .forEach(this::load);
  }

  /** Finds or starts the record of a transaction. The caller gives a new one its first payment. */
  Tracked track(Tx tx) {
    Tracked tracked = byTxid.get(tx.txid());
    if (tracked == null) {
      tracked = new Tracked(tx.txid());
      byTxid.put(tx.txid(), tracked);
      mention(tx.txid());
      claimInputs(tracked, tx);
    }
    return tracked;
  }

  /**
   * Makes the children of this transaction depend on its inputs too, and makes change of what they
   * return to the scripts that they spend.
   *
   * @return whether that was news for any child
   */
  boolean adopt(Tx ancestor) {
    boolean adopted = false;
    for (int vout = 0; vout < ancestor.outputs().size() && !byClaim.isEmpty(); vout++) {
      Outpoint output = new Outpoint(ancestor.txid(), vout);
      for (Tracked child : List.copyOf(claimants(output))) {
        if (child.txid.equals(child.claims.get(output))) {
          adopted |= child.spendsFrom(ancestor.outputs().get(vout).script());
        }
        if (!ancestor.isCoinbase()
            && !child.claims.containsKey(ancestor.inputs().get(0))
            && child.claims.size() + ancestor.inputs().size() <= MAX_CLAIMS_WITH_ANCESTORS) {
          claimInputs(child, ancestor);
          adopted = true;
        }
      }
    }
    return adopted;
  }

  /**
   * The transactions that cannot stand beside this one; true for those it conflicts with directly.
   */
  Map<Tracked, Boolean> rivalsOf(Tx tx) {
    Map<Tracked, Boolean> rivals = new LinkedHashMap<>();
    for (Outpoint input : tx.inputs()) {
      for (Tracked claimant : claimants(input)) {
        Sha256Hash spender = claimant.claims.get(input);
        if (!tx.txid().equals(spender)) {
          rivals.merge(claimant, claimant.txid.equals(spender), Boolean::logicalOr);
        }
      }
    }
    return rivals;
  }

  /** An unconfirmed transaction cannot stand once a conflict has beaten one that it spends from. */
  void loseDescendants() {
    boolean lostAny;
    do {
      lostAny = false;
      for (Tracked child : List.copyOf(byTxid.values())) {
        Optional<Sha256Hash> winner =
            child.standing() instanceof Standing.Unconfirmed
                ? child.claims.keySet().stream()
                    .flatMap(claim -> beaterOf(claim.txid()).stream())
                    .findFirst()
                : Optional.empty();
        winner.ifPresent(txid -> child.become(Standing.Lost.doubleSpent(txid)));
        lostAny |= winner.isPresent();
      }
    } while (lostAny);
  }

  private Optional<Sha256Hash> beaterOf(Sha256Hash txid) {
    Tracked tracked = find(txid, false);
    return tracked != null && tracked.standing() instanceof Standing.Lost loss
        ? loss.beatenBy()
        : Optional.empty();
  }

  /**
   * Lets go of what is no longer in flight. The history must have it before the next observation.
   */
  void release() {
    for (Iterator<Tracked> each = byTxid.values().iterator(); each.hasNext(); ) {
      Tracked tracked = each.next();
      if (!tracked.isInFlight()) {
        each.remove();
        tracked.claims.keySet().forEach(claim -> unindex(claim, tracked));
        if (tracked.standing().state().isLost()) {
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

  private Tracked load(TxRecord stored) {
    Tracked tracked = new Tracked(stored.txid());
    stored
        .payments()
        .forEach(payment -> tracked.slots.put(payment.id().vout(), new Slot(payment, payment)));
    stored.claims().forEach((output, spender) -> claim(tracked, output, spender));
    byTxid.put(tracked.txid, tracked);
    mention(tracked.txid);
    lost.remove(tracked.txid);
    return tracked;
  }

  private void claimInputs(Tracked tracked, Tx spender) {
    if (!spender.isCoinbase()) {
      spender.inputs().forEach(input -> claim(tracked, input, spender.txid()));
    }
    tracked.claimsUnsaved = true;
  }

  private void claim(Tracked tracked, Outpoint output, Sha256Hash spender) {
    if (tracked.claims.putIfAbsent(output, spender) == null) {
      byClaim.computeIfAbsent(output, unused -> new ArrayList<>(1)).add(tracked);
      mention(output.txid());
    }
  }

  private void unindex(Outpoint output, Tracked tracked) {
    byClaim.computeIfPresent(
        output,
        (unused, claimants) -> {
          claimants.remove(tracked);
          return claimants.isEmpty() ? null : claimants;
        });
  }

  private List<Tracked> claimants(Outpoint output) {
    return byClaim.getOrDefault(output, List.of());
  }
}
