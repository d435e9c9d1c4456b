package dev.confirmd.payment;

import com.google.common.collect.HashMultiset;
import com.google.common.collect.Multiset;
import dev.confirmd.bitcoin.Script;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.ToIntFunction;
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

  /** One count for each address: as last committed, plus what this step has added. */
  private static final class Counts {
    private final ToIntFunction<String> archive;
    private Map<String, Integer> committed = new HashMap<>();
    private Multiset<String> added = HashMultiset.create();

    Counts(ToIntFunction<String> archive) {
      this.archive = archive;
    }

    int at(String address) {
      return committed.computeIfAbsent(address, archive::applyAsInt) + added.count(address);
    }

    void add(String address) {
      added.add(address);
    }

    void reset() {
      committed = new HashMap<>();
      added = HashMultiset.create();
    }
  }

  private final Counts unmined;
  private final Counts minedDust;

  DustLimit(PaymentArchive archive) {
    unmined = new Counts(address -> archive.countUnmined(address, LIMIT));
    minedDust = new Counts(address -> archive.countMinedDust(address, LIMIT));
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
      String address = output.terms().address();
      boolean largest = served.add(output.script());
      if (output.own()
          || (largest && (!output.isDust() || completesInvoice.test(output)))
          || unmined.at(address) + minedDust.at(address) < LIMIT) {
        unmined.add(address);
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
      if (output.own() || !output.isDust() || minedDust.at(output.terms().address()) < LIMIT) {
        countMined(output);
        chosen.add(output);
      }
    }
    return chosen;
  }

  /** Takes a payment that has just been mined. */
  void countMined(ReceivedOutput payment) {
    if (payment.isDust()) {
      minedDust.add(payment.terms().address());
    }
  }

  /** The step has ended, so the archive is about to have all that was counted. */
  void settled() {
    unmined.reset();
    minedDust.reset();
  }

  private static List<ReceivedOutput> largestFirst(List<ReceivedOutput> outputs) {
    return outputs.stream().sorted(Comparator.comparingLong(output -> -output.sats())).toList();
  }
}
