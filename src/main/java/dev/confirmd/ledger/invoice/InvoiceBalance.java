package dev.confirmd.ledger.invoice;

import static java.util.Objects.requireNonNull;

import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.ledger.event.StoredEvent;
import dev.confirmd.ledger.payment.Payment;
import dev.confirmd.ledger.payment.PaymentState;
import dev.confirmd.risk.Forecast;
import dev.confirmd.wallet.descriptor.Doubt;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.bitcoinj.base.Sha256Hash;
import org.jspecify.annotations.Nullable;

/**
 * An invoice with the payments that it lists.
 *
 * @param payments all of them, oldest first, if there are no more than {@link #MAX_LISTED}.
 *     Otherwise that many: those that count, largest first, and then lost ones.
 * @param doubts the doubts about the watch that the invoice's address comes from
 */
public record InvoiceBalance(Invoice invoice, List<Payment> payments, Set<Doubt> doubts) {
  public static final int MAX_LISTED = StoredEvent.MAX_LISTED_PAYMENTS;

  /** Why the wallet may not show its money. */
  public List<String> warnings() {
    return doubts.stream().filter(Doubt::isGrave).map(Doubt::warning).toList();
  }

  /** The sum of the money that is not lost, safe or not. */
  public long seenSats() {
    return invoice.tally().seenSats();
  }

  public long safeSats() {
    return invoice.tally().safeSats();
  }

  /** What is still to be sent, which is nothing once enough is seen. */
  public long dueSats() {
    return invoice.state().isCovered() ? 0 : invoice.sats() - seenSats();
  }

  /**
   * The wait until the invoice is paid, which is when enough of its payments are safe, taking the
   * quickest first. It is empty unless the invoice is processing.
   */
  public Optional<Forecast> forecast(Function<Payment, Optional<Forecast>> ofPayment) {
    if (invoice.state() != InvoiceState.PROCESSING) {
      return Optional.empty();
    }
    List<Map.Entry<Forecast, Long>> waits = new ArrayList<>();
    for (Payment payment : payments) {
      ofPayment
          .apply(payment)
          .ifPresent(wait -> waits.add(Map.entry(wait, payment.received().sats())));
    }
    waits.sort(Comparator.comparingDouble(wait -> wait.getKey().medianSeconds()));
    long missing = invoice.charge().enoughSats() - safeSats();
    for (Map.Entry<Forecast, Long> wait : waits) {
      missing -= wait.getValue();
      if (missing <= 0) {
        return Optional.of(wait.getKey());
      }
    }
    return Optional.empty();
  }

  /**
   * The block at which the listed safe payments reach the amount, or null if they do not. A replay
   * of the chain finds the same block.
   */
  @Nullable Sha256Hash completingBlock() {
    return completingPayment().map(payment -> requireNonNull(payment.mined()).block()).orElse(null);
  }

  /**
   * The payment with which the listed safe payments reach the amount, in the order of their blocks.
   */
  public Optional<Payment> completingPayment() {
    long total = 0;
    for (Payment payment :
        payments.stream()
            .filter(each -> each.state().isReleased())
            .sorted(Comparator.comparingInt(each -> requireNonNull(each.mined()).height()))
            .toList()) {
      total += payment.received().sats();
      if (total >= invoice.charge().enoughSats()) {
        return Optional.of(payment);
      }
    }
    return Optional.empty();
  }

  /** Whether enough money was offered in time, and also mined in time. */
  boolean isMinedInTime() {
    long unmined =
        payments.stream()
            .filter(payment -> payment.state() == PaymentState.SEEN)
            .mapToLong(payment -> payment.received().timelySats())
            .sum();
    return invoice.tally().seen().timelySats() - unmined >= invoice.charge().enoughSats();
  }

  InvoiceBalance with(Invoice changed) {
    return new InvoiceBalance(changed, payments, doubts);
  }

  /**
   * Applies a step's changes to this balance. It must have been read with one spare payment for
   * each changed payment, since each of those may have left the list.
   *
   * @param after the invoice after the step
   * @param changed the payments that the step changed
   */
  InvoiceBalance updatedBy(Invoice after, List<Payment> changed) {
    Map<Outpoint, Payment> byId = new LinkedHashMap<>();
    Stream.concat(payments.stream(), changed.stream())
        .forEach(payment -> byId.put(payment.id(), payment));
    Stream<Payment> listed =
        byId.values().stream()
            .filter(payment -> after.id().equals(payment.received().terms().invoiceId()));
    if (after.tally().payments() > MAX_LISTED) {
      listed =
          listed.sorted(
              Comparator.comparingLong(
                  payment -> payment.state().isLost() ? 1 : -payment.received().sats()));
    }
    return new InvoiceBalance(after, listed.limit(MAX_LISTED).toList(), doubts);
  }
}
