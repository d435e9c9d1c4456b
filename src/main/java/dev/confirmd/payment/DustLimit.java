package dev.confirmd.payment;

import com.google.common.base.Suppliers;
import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.bitcoin.Script;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Limits how many payments a stranger can make confirmd follow at one address. An output costs its
 * sender 31 bytes of fee, and nothing more if the transaction is cancelled, while a payment costs
 * us rows, memory and a dozen events.
 *
 * <ul>
 *   <li>An address is <b>crowded</b> once {@link #LIMIT} of its payments are unconfirmed, lost, or
 *       mined dust that is not yet final. An unconfirmed transaction then gives it one payment at
 *       most: its largest output, if that is not dust or completes the invoice. The other outputs
 *       are considered again when they are mined.
 *   <li>Mined dust is followed until the address has {@link #LIMIT} such payments that are not yet
 *       final. The rest goes to the {@link DustQueue}.
 *   <li>Mined money that is not dust is always followed, and so is the merchant's own.
 * </ul>
 */
final class DustLimit {
  static final int LIMIT = 20;

  /** One address's payments: as last committed, and those that this step has added. */
  private final class Counts {
    final Supplier<Integer> storedUnmined;
    final Supplier<Integer> storedMinedDust;
    final Set<Outpoint> newlyMinedDust = new HashSet<>();
    int newlyCrowding;

    Counts(String address) {
      storedUnmined = Suppliers.memoize(() -> archive.countUnmined(address, LIMIT))::get;
      storedMinedDust = Suppliers.memoize(() -> archive.countMinedDust(address, LIMIT))::get;
    }

    boolean isCrowded() {
      return storedUnmined.get() + storedMinedDust.get() + newlyCrowding >= LIMIT;
    }

    boolean hasRoomForMinedDust() {
      return storedMinedDust.get() + newlyMinedDust.size() < LIMIT;
    }
  }

  private final PaymentArchive archive;
  private Map<String, Counts> byAddress = new HashMap<>();

  DustLimit(PaymentArchive archive) {
    this.archive = archive;
  }

  /**
   * Chooses which of one transaction's new outputs to follow while it is unconfirmed.
   *
   * @param known the transaction, if some of its outputs are payments already
   */
  List<ReceivedOutput> chooseUnconfirmed(
      List<ReceivedOutput> outputs,
      @Nullable TrackedTx known,
      Predicate<ReceivedOutput> completesInvoice) {
    Set<Script> served = new HashSet<>();
    if (known != null) {
      known.payments.values().forEach(tracked -> served.add(tracked.current.received().script()));
    }
    List<ReceivedOutput> chosen = new ArrayList<>();
    for (ReceivedOutput output : largestFirst(outputs)) {

      boolean largest = served.add(output.script());
      if (output.own()
          || (largest && (!output.isDust() || completesInvoice.test(output)))
          || !at(output).isCrowded()) {
        at(output).newlyCrowding++;
        chosen.add(output);
      }
    }
    return chosen;
  }

  /**
   * Chooses which of one mined transaction's new outputs to follow. The others must be deferred.
   */
  List<ReceivedOutput> chooseMined(List<ReceivedOutput> outputs) {
    List<ReceivedOutput> chosen = new ArrayList<>();
    for (ReceivedOutput output : largestFirst(outputs)) {
      if (!output.isDust() || output.own()) {
        chosen.add(output);
      } else if (at(output).hasRoomForMinedDust()) {
        at(output).newlyMinedDust.add(output.id());
        at(output).newlyCrowding++;
        chosen.add(output);
      }
    }
    return chosen;
  }

  /** Takes a known payment that a block has. */
  void countMined(TrackedPayment tracked) {
    ReceivedOutput payment = tracked.current.received();
    if (payment.isDust() && (tracked.settled == null || tracked.settled.mined() == null)) {
      at(payment).newlyMinedDust.add(payment.id());
    }
  }

  /** The step has ended, so the archive is about to have all that was counted. */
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
