package dev.confirmd.ledger.invoice;

import dev.confirmd.ledger.payment.ChainPosition;
import dev.confirmd.ledger.payment.Creation;
import dev.confirmd.ledger.payment.InvoiceTerms;
import dev.confirmd.ledger.payment.Payment;
import dev.confirmd.ledger.payment.PaymentRules;
import dev.confirmd.ledger.payment.PaymentTerms;
import dev.confirmd.ledger.watch.Watch;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Show;
import dev.confirmd.wallet.descriptor.Address;
import java.math.BigDecimal;
import java.time.Duration;
import java.time.Instant;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A request for money at an address of its own.
 *
 * @param watchId the watch that owned the address when it was made, if any
 * @param checkoutToken the secret that opens its page. An invoice from before data format 6 has
 *     none until a leader starts and fills it in.
 * @param closedAt when a step found that the expiry had passed. That happens only in sync, so money
 *     that came while confirmd was offline is on time.
 * @param late whether the amount is reached only by counting money that came, or was mined, too
 *     late
 * @param overdue whether it was processing in time, is still processing, and can no longer be paid
 *     in time
 * @param wasPaid whether it has ever been paid
 */
public record Invoice(
    InvoiceRequest request,
    Charge charge,
    Address address,
    @Nullable String watchId,
    String policy,
    @Nullable String checkoutToken,
    Creation created,
    @Nullable Instant closedAt,
    InvoiceState state,
    boolean late,
    boolean overdue,
    boolean wasPaid,
    Cancellation cancellation,
    Tally tally,
    Review review) {
  /** How long after the expiry its money may be mined, if the request does not say. */
  private static final Duration DEFAULT_CONFIRM_WITHIN = Duration.ofDays(14);

  /**
   * Creates an open invoice.
   *
   * @throws BadInput if the amount is too small or too large to be paid
   */
  public static Invoice open(
      InvoiceRequest request,
      @Nullable Price price,
      Address address,
      @Nullable Watch owner,
      String checkoutToken,
      Creation now) {
    long sats = request.amount().inSats(price);
    long dust = address.type().dustSats();
    if (sats < dust) {
      throw new BadInput(
          (request.amount().equals(Amount.ofSats(sats))
                  ? "amount_sats: " + sats
                  : "amount: " + request.amount() + ", or " + sats + " sats,")
              + " is below the dust limit of a "
              + address.type().id()
              + " address, so no wallet could pay it: ask for "
              + dust
              + " or more");
    }
    String policy =
        Objects.requireNonNullElse(
            request.terms().policy(), owner == null ? PaymentRules.DEFAULT_POLICY : owner.policy());
    BigDecimal tolerance =
        Objects.requireNonNullElse(
            request.terms().underpayTolerance(),
            owner == null ? BigDecimal.ZERO : owner.underpayTolerance());
    return new Invoice(
        request,
        new Charge(sats, tolerance, price),
        address,
        owner == null ? null : owner.id(),
        policy,
        checkoutToken,
        now,
        null,
        InvoiceState.OPEN,
        false,
        false,
        false,
        Cancellation.NONE,
        Tally.NONE,
        Review.NONE);
  }

  public String id() {
    return request.id();
  }

  public long sats() {
    return charge.sats();
  }

  /** Whether it was paid, and no longer is. */
  public boolean isRevoked() {
    return wasPaid && state != InvoiceState.PAID;
  }

  /** Whether it has enough money only with payments that are stuck. */
  public boolean isStuck() {
    return state == InvoiceState.PROCESSING
        && tally.seenSats() - tally.stuckSats() < charge.enoughSats();
  }

  public boolean isCancelled() {
    return cancellation != Cancellation.NONE;
  }

  public Instant createdAt() {
    return created.at();
  }

  public Instant expiresAt() {
    return created.at().plus(request.terms().expiresIn());
  }

  /** A BIP 21 link that pays this many sats to the invoice's address. */
  public String uri(long sats) {
    return "bitcoin:" + address.text() + "?amount=" + Show.shortBitcoin(sats);
  }

  /**
   * The terms by which outputs to the invoice's address are attributed.
   *
   * @param owner the watch that now owns the address, if any
   */
  public InvoiceTerms terms(@Nullable Watch owner) {
    PaymentTerms terms =
        new PaymentTerms(
            address.text(),
            owner == null ? watchId : owner.id(),
            policy,
            owner == null ? "{}" : owner.metadata(),
            null,
            id(),
            sats(),
            PaymentTerms.Origin.LIVE);
    return new InvoiceTerms(
        terms,
        charge.enoughSats(),
        charge.enoughSats() - (tally.seenSats() - tally.deferredSats()),
        created,
        expiresAt(),
        holdsUntil(),
        closedAt != null);
  }

  /** Whether any of one of its payments was offered or mined too late for its price. */
  public boolean isLate(Payment payment) {
    return payment.received().isLate() || isMinedLate(payment);
  }

  boolean isMinedLate(Payment payment) {
    ChainPosition.Mined mined = payment.mined();
    return mined != null && mined.minedBy().isAfter(holdsUntil());
  }

  /** Money that is mined after this is late, however early it was offered. */
  Instant holdsUntil() {
    return expiresAt()
        .plus(Objects.requireNonNullElse(request.terms().confirmWithin(), DEFAULT_CONFIRM_WITHIN));
  }

  /**
   * Whether the amount is reached only by counting late money. For a paid invoice, only safe money
   * is considered, since the shop ships the order on that.
   */
  boolean isLateWhen(InvoiceState newState) {
    Tally.Sum money = newState == InvoiceState.PAID ? tally.safe() : tally.seen();
    return newState.isCovered() && money.saturated().timelySats() < charge.enoughSats();
  }

  public Invoice counted(Tally newTally) {
    return with(closedAt, state, late, overdue, wasPaid, cancellation, newTally);
  }

  Invoice closed(Instant at) {
    return with(at, state, late, overdue, wasPaid, cancellation, tally);
  }

  Invoice in(InvoiceState newState, boolean nowLate) {
    return with(
        closedAt,
        newState,
        nowLate,
        overdue && newState == InvoiceState.PROCESSING,
        wasPaid || newState == InvoiceState.PAID,
        cancellation,
        tally);
  }

  Invoice cancellationTold() {
    return with(closedAt, state, late, overdue, wasPaid, Cancellation.TOLD, tally);
  }

  Invoice asOverdue() {
    return with(closedAt, state, late, true, wasPaid, cancellation, tally);
  }

  /** Whether the shop's last news is that enough money is on its way in time. */
  boolean isProcessingInTime() {
    return state == InvoiceState.PROCESSING && !late && !overdue && !wasPaid;
  }

  /**
   * When the passing of time may next change it: at its expiry, and then at the end of the time in
   * which its money may be mined.
   */
  public Optional<Instant> deadline() {
    if (closedAt == null || state == InvoiceState.OPEN) {
      return Optional.of(expiresAt());
    }
    return isProcessingInTime() ? Optional.of(holdsUntil()) : Optional.empty();
  }

  /** Copies the invoice with new values for all the fields that can change. */
  private Invoice with(
      @Nullable Instant closedAt,
      InvoiceState state,
      boolean late,
      boolean overdue,
      boolean wasPaid,
      Cancellation cancellation,
      Tally tally) {
    return new Invoice(
        request,
        charge,
        address,
        watchId,
        policy,
        checkoutToken,
        created,
        closedAt,
        state,
        late,
        overdue,
        wasPaid,
        cancellation,
        tally,
        review);
  }

  Invoice withAttention(@Nullable Attention attention) {
    return new Invoice(
        request,
        charge,
        address,
        watchId,
        policy,
        checkoutToken,
        created,
        closedAt,
        state,
        late,
        overdue,
        wasPaid,
        cancellation,
        tally,
        new Review(attention, review.resolution()));
  }
}
