package dev.confirmd.invoice;

import static java.util.Objects.requireNonNull;

import com.google.common.math.LongMath;
import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.descriptor.Doubt;
import dev.confirmd.payment.Payment;
import dev.confirmd.risk.Forecast;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.bitcoinj.base.Sha256Hash;
import org.jspecify.annotations.Nullable;

/**
 * An invoice with its payments, oldest first. Its sums are always worked out from them.
 *
 * @param doubts those about the watch that its address is from
 */
public record InvoiceBalance(Invoice invoice, List<Payment> payments, Set<Doubt> doubts) {
  /** Why the wallet may not show its money. */
  public List<String> warnings() {
    return doubts.stream().filter(Doubt::isGrave).map(Doubt::warning).toList();
  }

  /** The sum of the live payments, safe or not. */
  public long seenSats() {
    return sum(payment -> !payment.state().isLost());
  }

  public long safeSats() {
    return sum(payment -> payment.state().isReleased());
  }

  /** What is still to be sent, which is nothing once enough is seen. */
  public long dueSats() {
    return invoice.state().isCovered() ? 0 : invoice.sats() - seenSats();
  }

  /**
   * The wait until it is paid: that of the last payment that it needs, if the quickest go first.
   * Nothing unless it is processing.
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
   * Whether it is covered only with late money. Once it is paid, that is asked of the safe money
   * alone, which the order ships on.
   */
  boolean isLateWhen(InvoiceState state) {
    long timelySats =
        payments.stream()
            .filter(
                payment ->
                    state == InvoiceState.PAID
                        ? payment.state().isReleased()
                        : !payment.state().isLost())
            .filter(payment -> !invoice.wasMinedTooLate(payment))
            .mapToLong(payment -> payment.received().timelySats())
            .reduce(0, LongMath::saturatedAdd);
    return state.isCovered() && timelySats < invoice.charge().enoughSats();
  }

  /**
   * The block at which the safe payments reach the amount, which a replay of the chain finds again.
   */
  @Nullable Sha256Hash completingBlock() {
    long total = 0;
    for (Payment payment :
        payments.stream()
            .filter(each -> each.state().isReleased())
            .sorted(Comparator.comparingInt(each -> requireNonNull(each.mined()).height()))
            .toList()) {
      total += payment.received().sats();
      if (total >= invoice.charge().enoughSats()) {
        return requireNonNull(payment.mined()).block();
      }
    }
    return null;
  }

  InvoiceBalance with(Invoice changed) {
    return new InvoiceBalance(changed, payments, doubts);
  }

  InvoiceBalance updatedBy(List<Payment> changed) {
    Map<Outpoint, Payment> byId = new LinkedHashMap<>();
    Stream.concat(payments.stream(), changed.stream())
        .forEach(payment -> byId.put(payment.id(), payment));
    byId.values().removeIf(payment -> !invoice.id().equals(payment.received().terms().invoiceId()));
    return new InvoiceBalance(invoice, List.copyOf(byId.values()), doubts);
  }

  private long sum(Predicate<Payment> counts) {
    return payments.stream()
        .filter(counts)
        .mapToLong(payment -> payment.received().sats())
        .reduce(0, LongMath::saturatedAdd);
  }
}
