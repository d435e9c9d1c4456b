package dev.confirmd.payment;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.confirmd.bitcoin.Block;
import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.bitcoin.Tx;
import dev.confirmd.chain.ChainBlock;
import dev.confirmd.chain.HeaderTree;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.LongPredicate;
import org.bitcoinj.base.Sha256Hash;
import org.jspecify.annotations.Nullable;

/**
 * The payments in flight. It is given facts, and at the end of a step says what they came to.
 *
 * <ul>
 *   <li>Blocks come in order: back to the fork with {@link #rewind}, then forward with {@link
 *       #connect}. A reorganisation lies within one step, so only its net effect is told.
 *   <li>The same fact twice changes nothing.
 *   <li>The best chain has the last word. A block revives a lost payment; the mempool never does,
 *       and never changes a mined one.
 *   <li>What {@link #settle} returns must be in the history before the next fact is given.
 * </ul>
 */
public final class Ledger {
  private final Rules rules;
  private final Payees payees;
  private final HeaderTree chain;
  private final TxPool pool;
  private final Set<Sha256Hash> wanted = new LinkedHashSet<>();
  private boolean touched = true;
  private boolean wasInSync;
  private Instant nextDrop = Instant.MAX;

  public Ledger(Rules rules, Payees payees, HeaderTree chain, History history) {
    this.rules = rules;
    this.payees = payees;
    this.chain = chain;
    this.pool = new TxPool(history);
  }

  /** The blocks above this height have left the best chain. */
  public void rewind(int forkHeight, Instant now) {
    touched = true;
    pool.recallAbove(forkHeight);
    for (Tracked tracked : pool.all()) {
      if (tracked.standing() instanceof Standing.Mined mined && mined.height() > forkHeight) {
        boolean coinbase = tracked.slots.firstEntry().getValue().current.receipt().coinbase();
        tracked.become(coinbase ? Standing.Lost.DROPPED : new Standing.Unconfirmed(now));
      }
      // Whatever it descends from may be back in the mempool, and open to conflicts again.
      if (tracked.standing() instanceof Standing.Unconfirmed) {
        tracked.claims.keySet().forEach(output -> wanted.add(output.txid()));
      }
    }
  }

  /** The chain's tip has moved to this block. */
  public void connect(ChainBlock block, Block contents, Instant now) {
    touched = true;
    if (contents.size() > 0) {
      read(block, contents, payees, now);
    }
  }

  /**
   * Takes from a block of the applied chain the payments to these payees that are not known yet.
   */
  public void read(ChainBlock block, Block contents, Payees wantedBy, Instant now) {
    @Nullable Tx[] paying = paying(contents, wantedBy);
    LongPredicate mayKnow = pool::mayKnow;
    Standing mined = Standing.Mined.in(block, rules.clockFor(block.height(), chain));
    for (int i = 0; i < contents.size(); i++) {
      Tx tx = paying[i];
      if (tx != null || pool.mayKnow(contents.txid(i)) || contents.spendsFrom(i, mayKnow)) {
        takeMined(tx != null ? tx : contents.transaction(i), wantedBy, mined, now);
      }
    }
    // Ancestors in the same block would go stale with it. Children come later, hence backwards.
    for (int i = contents.size() - 1; i > 0; i--) {
      if (pool.mayKnow(contents.txid(i))) {
        pool.adopt(paying[i] != null ? paying[i] : contents.transaction(i));
      }
    }
  }

  private void takeMined(Tx tx, Payees wantedBy, Standing mined, Instant now) {
    List<Receipt> receipts = receipts(tx, wantedBy, now);
    Tracked known = pool.find(tx.txid(), !receipts.isEmpty());
    if (known != null) {
      known.become(mined);
    }
    Map<Tracked, Boolean> rivals = pool.rivalsOf(tx);
    touched |= admit(tx, receipts, rivals, mined, now) || known != null || !rivals.isEmpty();
  }

  /** A node has this transaction in its mempool. */
  public void see(Tx tx, Instant now) {
    if (tx.isCoinbase()) {
      return;
    }
    showOutputs(tx, payees);
    List<Receipt> receipts = receipts(tx, payees, now);
    Tracked known = pool.find(tx.txid(), !receipts.isEmpty());
    Map<Tracked, Boolean> rivals = pool.rivalsOf(tx);
    Standing standing = known == null ? new Standing.Unconfirmed(now) : known.standing();
    if (rivals.keySet().stream().anyMatch(rival -> rival.standing() instanceof Standing.Mined)) {
      return; // Old news, from a node that lags.
    }
    // One that is lost stays so and beats no one, but may still be the parent of a live payment.
    boolean live = standing instanceof Standing.Unconfirmed;
    boolean admitted = live && admit(tx, receipts, rivals, standing, now);
    if (pool.adopt(tx) || admitted) {
      touched = true;
      tx.inputs().forEach(input -> wanted.add(input.txid()));
    }
    touched |= live && !rivals.isEmpty();
  }

  /**
   * Takes the ids of the transactions that would be worth seeing, should they be unconfirmed: the
   * ancestors of unconfirmed payments, whose conflicts are theirs too.
   */
  public List<Sha256Hash> takeWanted() {
    List<Sha256Hash> txids = List.copyOf(wanted);
    wanted.clear();
    return txids;
  }

  /** Ends a step. Verdicts are given only in sync. */
  public Changes settle(boolean inSync, Instant now) {
    // Risk only climbs between blocks, so time alone brings no verdict.
    boolean due = touched || (inSync && (!wasInSync || !now.isBefore(nextDrop)));
    wasInSync = inSync;
    if (!due) {
      return Changes.NONE;
    }
    touched = false;
    List<Slot> slots =
        pool.all().stream().flatMap(tracked -> tracked.slots.values().stream()).toList();
    Judgement judgement = new Judgement(rules, chain, slots, now);
    List<PaymentEvent> events = judgement.give(inSync);
    nextDrop = judgement.nextDrop();
    List<Changes.Change> changed = new ArrayList<>();
    for (Slot slot : slots) {
      if (!slot.current.equals(slot.settled)) {
        changed.add(new Changes.Change(slot.settled, slot.current));
        slot.settled = slot.current;
      }
    }
    Map<Sha256Hash, Map<Outpoint, Sha256Hash>> claims = new LinkedHashMap<>();
    for (Tracked tracked : pool.all()) {
      if (tracked.claimsUnsaved) {
        claims.put(tracked.txid, new LinkedHashMap<>(tracked.claims));
        tracked.claimsUnsaved = false;
      }
    }
    pool.release();
    return new Changes(changed, claims, events);
  }

  /** The payments that are seen, confirming or safe. */
  public List<Payment> inFlight() {
    return pool.all().stream()
        .flatMap(tracked -> tracked.slots.values().stream())
        .map(slot -> slot.current)
        .filter(payment -> payment.state().isInFlight())
        .toList();
  }

  /** The block's transactions that may pay us, in their places, once the gap windows have moved. */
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
   * One output may move a gap window over another, also one that comes before it. Returns whether
   * any window moved.
   */
  @CanIgnoreReturnValue
  private static boolean showOutputs(Tx tx, Payees payees) {
    for (boolean moved = false; ; moved = true) {
      boolean again = false;
      for (Tx.Output output : tx.outputs()) {
        again |= payees.notice(output);
      }
      if (!again) {
        return moved;
      }
    }
  }

  private static List<Receipt> receipts(Tx tx, Payees payees, Instant now) {
    List<Receipt> receipts = new ArrayList<>();
    for (int vout = 0; vout < tx.outputs().size(); vout++) {
      Terms terms = payees.termsFor(tx.outputs().get(vout));
      if (terms != null) {
        receipts.add(Receipt.of(tx, vout, terms, now));
      }
    }
    return receipts;
  }

  /** Lets the transaction beat its rivals, and records its payments. Returns whether any is new. */
  private boolean admit(
      Tx tx, List<Receipt> watched, Map<Tracked, Boolean> rivals, Standing standing, Instant now) {
    // Successors come first, so that an output that replaces a payment takes over its terms.
    List<Receipt> receipts =
        new ArrayList<>(rivals.isEmpty() ? List.of() : Conflict.resolve(tx, rivals, now));
    receipts.addAll(watched);
    boolean admitted = false;
    for (Receipt receipt : receipts) {
      Payment payment =
          new Payment(receipt, standing, rules.policyOf(receipt).threshold(receipt.sats()));
      admitted |=
          pool.track(tx).slots.putIfAbsent(receipt.id().vout(), new Slot(payment, null)) == null;
    }
    return admitted;
  }
}
