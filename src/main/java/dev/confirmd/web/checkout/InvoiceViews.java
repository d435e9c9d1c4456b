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

/** Finds an invoice by its token. One thread uses it. */
final class InvoiceViews {
  /** Forecasts are dear, and pages at one tip share them for this long. */
  private static final Duration FORECASTS_LAST = Duration.ofSeconds(15);

  /** Each block puts the daemon out of sync for a moment. */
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
    // They read through one connection, so they are kept only for as long as they work.
    shared = null;
    Optional<Forecast> forecast = usable.forecasts().of(payment);
    shared = usable;
    return forecast;
  }

  /** A standby cannot tell, and trusts the leader. */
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
