package dev.confirmd.ledger.payment;

import com.google.common.base.Suppliers;
import com.google.common.collect.HashMultiset;
import com.google.common.collect.Multiset;
import com.google.common.math.LongMath;
import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.bitcoin.Script;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/**
 * Limits how many payments a stranger can make confirmd follow at one address. An output costs its
 * sender 31 bytes of fee, and nothing more if the transaction is cancelled, while a payment costs
 * us rows, memory and a dozen events.
 *
 * <ul>
 *   <li>An address is <b>crowded</b> once {@link #LIMIT} of its payments are unconfirmed, lost, or
 *       mined dust that is not yet final. An unconfirmed transaction then gives it {@link
 *       #OUTPUTS_WHEN_CROWDED} payments at most: its largest outputs that are not dust. The other
 *       outputs are considered again when they are mined.
 *   <li>Mined dust is followed until the address has {@link #LIMIT} such payments that are not yet
 *       final. The rest goes to the {@link DustQueue}.
 *   <li>Mined money that is not dust and the merchant's own money are always followed. Dust that
 *       brings all that its invoice still lacks is treated as if it were not dust.
 * </ul>
 */
final class DustLimit {
  static final int LIMIT = 20;
  private static final int OUTPUTS_WHEN_CROWDED = 3;

  /** One address's payments: as last committed, and those that this step has added. */
  private final class Counts {
    final Supplier<Integer> storedUnmined;
    final Supplier<Integer> storedMinedDust;
    final Set<Outpoint> newlyMinedDust = new HashSet<>();
    int newlyCrowding;
    long newSats;

    Counts(String address) {
      storedUnmined = Suppliers.memoize(() -> unmined.find(address).orElseThrow());
      storedMinedDust = Suppliers.memoize(() -> minedDust.find(address).orElseThrow());
    }

    boolean isCrowded() {
      return storedUnmined.get() + storedMinedDust.get() + newlyCrowding >= LIMIT;
    }

    boolean hasRoomForMinedDust() {
      return storedMinedDust.get() + newlyMinedDust.size() < LIMIT;
    }

    /**
     * Whether the output covers all that its invoice still lacks, after this step's other outputs.
     *
     * @param missingSats what the invoice lacked at the last commit
     */
    boolean completesInvoice(ReceivedOutput output, long missingSats) {
      return missingSats > newSats && output.sats() >= missingSats - newSats;
    }

    void add(ReceivedOutput output, boolean mined) {
      newSats =
          LongMath.saturatedAdd(newSats, output.terms().invoiceId() == null ? 0 : output.sats());
      if (mined && output.isDust()) {
        newlyMinedDust.add(output.id());
      }
      if (!mined || output.isDust()) {
        newlyCrowding++;
      }
    }
  }

  private final Lookup<String, Integer> unmined;
  private final Lookup<String, Integer> minedDust;
  private final Lookup<String, List<Payment>> oldest;
  private Map<String, Counts> byAddress = new HashMap<>();

  DustLimit(PaymentArchive archive) {
    unmined = new Lookup<>(addresses -> archive.countUnmined(addresses, LIMIT));
    minedDust = new Lookup<>(addresses -> archive.countMinedDust(addresses, LIMIT));
    oldest = new Lookup<>(addresses -> archive.firstAt(addresses, LIMIT));
  }

  /** The lookups that it makes by address. */
  List<Lookup<String, ?>> lookups() {
    return List.of(unmined, minedDust, oldest);
  }

  /**
   * Chooses which of one transaction's new outputs to follow while it is unconfirmed.
   *
   * @param known the transaction, if some of its outputs are payments already
   * @param missingSats gives what an output's invoice lacked at the last commit, or 0 without one
   */
  List<ReceivedOutput> chooseUnconfirmed(
      List<ReceivedOutput> outputs,
      @Nullable TrackedTx known,
      ToLongFunction<ReceivedOutput> missingSats) {
    Multiset<Script> followed = HashMultiset.create();
    if (known != null) {
      known.payments.values().forEach(tracked -> followed.add(tracked.current.received().script()));
    }
    List<ReceivedOutput> chosen = new ArrayList<>();
    for (ReceivedOutput output : largestFirst(outputs)) {
      Counts counts = at(output);
      if (output.own()
          || !counts.isCrowded()
          || (followed.count(output.script()) < OUTPUTS_WHEN_CROWDED
              && (!output.isDust()
                  || counts.completesInvoice(output, missingSats.applyAsLong(output))))) {
        counts.add(output, false);
        followed.add(output.script());
        chosen.add(output);
      }
    }
    return chosen;
  }

  /**
   * Chooses which of one mined transaction's new outputs to follow. The others must be deferred.
   *
   * @param missingSats gives what an output's invoice lacked at the last commit, or 0 without one
   */
  List<ReceivedOutput> chooseMined(
      List<ReceivedOutput> outputs, ToLongFunction<ReceivedOutput> missingSats) {
    List<ReceivedOutput> chosen = new ArrayList<>();
    for (ReceivedOutput output : largestFirst(outputs)) {
      Counts counts = at(output);
      if (!output.isDust()
          || output.own()
          || counts.hasRoomForMinedDust()
          || counts.completesInvoice(output, missingSats.applyAsLong(output))) {
        counts.add(output, true);
        chosen.add(output);
      }
    }
    return chosen;
  }

  /** Counts a known payment towards the limit, if it is dust that has just been mined. */
  void countMined(TrackedPayment tracked) {
    ReceivedOutput payment = tracked.current.received();
    if (payment.isDust() && (tracked.settled == null || tracked.settled.mined() == null)) {
      at(payment).newlyMinedDust.add(payment.id());
    }
  }

  /**
   * Whether an invoice's address had money before the invoice, and has had so many payments that
   * the limit may have applied. Payments are never removed, so this cannot become false again.
   */
  boolean mayHaveLeftOutOldMoney(String address) {
    List<Payment> first = oldest.find(address).orElse(List.of());
    return first.size() == LIMIT
        && first.stream().map(Payment::received).anyMatch(Attribution::isOldMoney);
  }

  /**
   * Resets the counts at the end of a step, since the archive is about to include these payments.
   */
  void settled() {
    byAddress = new HashMap<>();
  }

  private Counts at(ReceivedOutput output) {
    return byAddress.computeIfAbsent(output.terms().address(), Counts::new);
  }

  private static List<ReceivedOutput> largestFirst(List<ReceivedOutput> outputs) {
    return outputs.stream().sorted(Comparator.comparingLong(output -> -output.sats())).toList();
  }
}
