package dev.confirmd.ledger.payment;

import com.google.common.base.Suppliers;
import com.google.common.collect.Iterables;
import com.google.common.collect.LinkedListMultimap;
import com.google.common.collect.ListMultimap;
import com.google.common.collect.Multimaps;
import com.google.common.primitives.Ints;
import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.bitcoin.Script;
import dev.confirmd.bitcoin.Tx;
import dev.confirmd.ledger.chain.ChainBlock;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.bitcoinj.base.Sha256Hash;

/**
 * Holds the mined dust that is past the {@link DustLimit}, in the archive and not in memory. Such
 * an output counts as seen money in its invoice at once. It becomes a payment when it is deep
 * enough to be final, so it is never in flight, and a reorganisation has only to forget it.
 */
final class DustQueue {
  /**
   * Applies however low {@code final_depth} is, so that a reorganisation cannot bring a flood of
   * dust back into memory.
   */
  private static final int LEAST_CONFIRMATIONS = 100;

  /**
   * Roughly how many outputs become payments in one step, which keeps that step to a few
   * milliseconds.
   */
  private static final int OUTPUTS_AT_ONCE = 20;

  private record Payee(Script script, PaymentTerms terms) {}

  private final PaymentRules rules;
  private final DustArchive archive;

  final Lookup<Sha256Hash, List<DeferredDust>> storedByTxid;

  // What this step has changed.
  private final Map<Outpoint, DeferredDust> removed = new LinkedHashMap<>();
  private final ListMultimap<Sha256Hash, DeferredDust> added = LinkedListMultimap.create();

  /** Cached from the archive until a step changes the queue. */
  private Supplier<OptionalInt> firstDueHeight;

  DustQueue(PaymentRules rules, DustArchive archive) {
    this.rules = rules;
    this.archive = archive;
    this.storedByTxid = new Lookup<>(archive::of);
    this.firstDueHeight = Suppliers.memoize(archive::firstDueHeight);
  }

  /**
   * Defers mined dust.
   *
   * @param outputs outputs of one transaction, in the transaction's order
   */
  void defer(List<ReceivedOutput> outputs, ChainBlock block) {
    for (Collection<ReceivedOutput> alike :
        Multimaps.index(outputs, output -> new Payee(output.script(), output.terms()))
            .asMap()
            .values()) {
      for (List<ReceivedOutput> some : Iterables.partition(alike, OUTPUTS_AT_ONCE)) {
        int confirmations =
            Ints.max(
                LEAST_CONFIRMATIONS, rules.finalDepth(), rules.confirmationsNeeded(some.get(0)));
        add(
            new DeferredDust(
                some, block.height(), block.minedBy(), block.height() + confirmations - 1));
      }
    }
  }

  void add(DeferredDust dust) {
    added.put(dust.first().id().txid(), dust);
  }

  /** Forgets the dust in the blocks above this height. */
  void rewind(int forkHeight) {
    added.values().removeIf(dust -> dust.height() > forkHeight);
    archive.minedAbove(forkHeight).forEach(dust -> removed.put(dust.first().id(), dust));
  }

  /** A transaction's deferred outputs. */
  Map<Outpoint, Tx.Output> of(Sha256Hash txid) {
    return of(Set.of(txid));
  }

  private Map<Outpoint, Tx.Output> of(Set<Sha256Hash> txids) {
    Map<Outpoint, Tx.Output> outputs = new HashMap<>();
    Stream<DeferredDust> stored =
        firstDueHeight.get().isEmpty()
            ? Stream.empty()
            : storedByTxid.findAll(txids).values().stream().flatMap(List::stream);
    Stream.concat(
            stored.filter(dust -> !removed.containsKey(dust.first().id())),
            txids.stream().map(added::get).flatMap(List::stream))
        .flatMap(dust -> dust.outputs().stream())
        .forEach(output -> outputs.put(output.id(), output.output()));
    return outputs;
  }

  /** Those of these outputs that are deferred. */
  Map<Outpoint, Tx.Output> among(List<Outpoint> outputs) {
    if (firstDueHeight.get().isEmpty() && added.isEmpty()) {
      return Map.of();
    }
    Map<Outpoint, Tx.Output> found =
        of(outputs.stream().map(Outpoint::txid).collect(Collectors.toSet()));
    found.keySet().retainAll(new HashSet<>(outputs));
    return found;
  }

  /**
   * Whether any dust is deep enough to become payments, including dust that this step has added.
   */
  boolean isDue(int tipHeight) {
    return firstDueHeight.get().orElse(Integer.MAX_VALUE) <= tipHeight
        || added.values().stream().anyMatch(dust -> dust.dueHeight() <= tipHeight);
  }

  /**
   * Removes and returns a small batch of the dust that is due, unless this step has already changed
   * the queue.
   */
  List<DeferredDust> takeDue(int tipHeight) {
    List<DeferredDust> taken = new ArrayList<>();
    if (added.isEmpty() && removed.isEmpty() && isDue(tipHeight)) {
      int outputs = 0;
      for (Iterator<DeferredDust> due = archive.due(tipHeight, OUTPUTS_AT_ONCE).iterator();
          due.hasNext() && outputs < OUTPUTS_AT_ONCE; ) {
        DeferredDust dust = due.next();
        outputs += dust.outputs().size();
        removed.put(dust.first().id(), dust);
        taken.add(dust);
      }
    }
    return taken;
  }

  /** Ends the step. What it returns must be in the archive before the next call of any method. */
  PaymentChanges.Dust settle() {
    PaymentChanges.Dust changes =
        new PaymentChanges.Dust(List.copyOf(removed.values()), List.copyOf(added.values()));
    if (!changes.isEmpty()) {
      removed.clear();
      added.clear();
      firstDueHeight = Suppliers.memoize(archive::firstDueHeight);
    }
    return changes;
  }
}
