package dev.confirmd.web.checkout;

import dev.confirmd.engine.step.Status;
import dev.confirmd.ledger.payment.Forecasts;
import dev.confirmd.ledger.payment.Payment;
import dev.confirmd.risk.Forecast;
import dev.confirmd.store.Store;
import java.time.Duration;
import java.time.Instant;
import java.util.Objects;
import java.util.Optional;
import org.bitcoinj.base.Sha256Hash;
import org.jspecify.annotations.Nullable;

/** Finds an invoice by its checkout token. Not thread-safe. */
final class InvoiceViews {
  /** Forecasts are expensive, so pages share them for this long while the tip is unchanged. */
  private static final Duration FORECASTS_LAST = Duration.ofSeconds(15);

  /** How long being out of sync is ignored, since each new block causes a brief lapse. */
  private static final Duration BRIEF_LAPSE = Duration.ofSeconds(10);

  private record Shared(Sha256Hash tip, Instant at, Forecasts forecasts) {}

  private final CheckoutRoutes.Sources sources;
  private @Nullable Shared shared;
  private @Nullable Instant outOfSyncSince;

  InvoiceViews(CheckoutRoutes.Sources sources) {
    this.sources = sources;
  }

  Optional<InvoiceView> find(String token) {
    sources.requireReadable().run();
    Instant now = sources.chainClock().instant();
    boolean watching = isWatching();
    return sources
        .reader()
        .read(
            tables ->
                tables
                    .invoices()
                    .withCheckoutToken(token)
                    .map(
                        balance ->
                            new InvoiceView(
                                balance,
                                balance.forecast(payment -> forecast(payment, tables, now)),
                                now,
                                watching)));
  }

  private Optional<Forecast> forecast(Payment payment, Store.Tables tables, Instant now) {
    Sha256Hash tip = tables.blocks().tip().orElseThrow().hash();
    Shared usable =
        shared != null
                && shared.tip().equals(tip)
                && Duration.between(shared.at(), now).abs().compareTo(FORECASTS_LAST) < 0
            ? shared
            : new Shared(tip, now, tables.forecasts(sources.rules(), now));
    // Cached forecasts are tied to one database connection, so drop the cache if this call
    // throws.
    shared = null;
    Optional<Forecast> forecast = usable.forecasts().of(payment);
    shared = usable;
    return forecast;
  }

  /**
   * Whether new payments would be noticed. A standby cannot tell, and assumes that the leader is in
   * sync.
   */
  private boolean isWatching() {
    Status status = sources.status().get();
    Instant now = sources.realClock().instant();
    if (!status.leads() || status.isInSync(sources.realClock())) {
      outOfSyncSince = null;
      return true;
    }
    outOfSyncSince = Objects.requireNonNullElse(outOfSyncSince, now);
    return status.connectedPeers() > 0 && now.isBefore(outOfSyncSince.plus(BRIEF_LAPSE));
  }
}
