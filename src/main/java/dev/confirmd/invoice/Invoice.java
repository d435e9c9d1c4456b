package dev.confirmd.invoice;

import dev.confirmd.descriptor.Address;
import dev.confirmd.payment.ChainPosition;
import dev.confirmd.payment.InvoiceTerms;
import dev.confirmd.payment.Payment;
import dev.confirmd.payment.PaymentTerms;
import dev.confirmd.text.BadInput;
import dev.confirmd.watch.Watch;
import java.math.BigDecimal;
import java.time.Duration;
import java.time.Instant;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A request for money at an address of its own.
 *
 * @param watchId the watch that owned the address when it was made, if any
 * @param closedAt when its time was found to be up. That happens only in sync, so money that came
 *     while we were away is in time.
 * @param late whether there is enough money only with what came, or was mined, too late
 */
public record Invoice(
    InvoiceRequest request,
    Address address,
    @Nullable String watchId,
    String policy,
    InvoiceTerms.Creation created,
    @Nullable Instant closedAt,
    InvoiceState state,
    boolean late) {
  /** Checks that the amount can be paid at all. */
  public static Invoice open(
      InvoiceRequest request, Address address, @Nullable Watch owner, InvoiceTerms.Creation now) {
    long dust = address.type().dustSats();
    if (request.sats() < dust) {
      throw new BadInput(
          "amount_sats: "
              + request.sats()
              + " is below the dust limit of a "
              + address.type().id()
              + " address, so no wallet could pay it: ask for "
              + dust
              + " or more");
    }
    String policy =
        Objects.requireNonNullElse(
            request.policy(), owner == null ? Watch.DEFAULT_POLICY : owner.policy());
    return new Invoice(
        request,
        address,
        owner == null ? null : owner.id(),
        policy,
        now,
        null,
        InvoiceState.OPEN,
        false);
  }

  public String id() {
    return request.id();
  }

  public Instant createdAt() {
    return created.at();
  }

  public Instant expiresAt() {
    return created.at().plus(request.expiresIn());
  }

  /** As BIP 21 has it, with the amount in bitcoin. */
  public String uri() {
    return "bitcoin:"
        + address.text()
        + "?amount="
        + BigDecimal.valueOf(request.sats(), 8).stripTrailingZeros().toPlainString();
  }

  /** Takes the watch that owns its address now. */
  public InvoiceTerms terms(@Nullable Watch owner) {
    PaymentTerms terms =
        new PaymentTerms(
            address.text(),
            owner == null ? watchId : owner.id(),
            policy,
            owner == null ? "{}" : owner.metadata(),
            id(),
            request.sats(),
            PaymentTerms.Origin.LIVE);
    return new InvoiceTerms(terms, created, expiresAt(), closedAt != null);
  }

  /** Whether the payment is in a block that came after {@code confirm_within} ran out. */
  boolean wasMinedTooLate(Payment payment) {
    Duration limit = request.confirmWithin();
    return limit != null
        && payment.position() instanceof ChainPosition.Mined mined
        && mined.minedBy().isAfter(expiresAt().plus(limit));
  }

  Invoice closed(Instant at) {
    return new Invoice(request, address, watchId, policy, created, at, state, late);
  }

  Invoice in(InvoiceState newState, boolean nowLate) {
    return new Invoice(request, address, watchId, policy, created, closedAt, newState, nowLate);
  }
}
