package dev.confirmd.store.tables;

import com.google.common.base.Splitter;
import dev.confirmd.bitcoin.Script;
import dev.confirmd.ledger.invoice.Amount;
import dev.confirmd.ledger.invoice.Attention;
import dev.confirmd.ledger.invoice.Cancellation;
import dev.confirmd.ledger.invoice.Charge;
import dev.confirmd.ledger.invoice.Invoice;
import dev.confirmd.ledger.invoice.InvoiceRequest;
import dev.confirmd.ledger.invoice.InvoiceState;
import dev.confirmd.ledger.invoice.Price;
import dev.confirmd.ledger.invoice.Review;
import dev.confirmd.ledger.invoice.Tally;
import dev.confirmd.ledger.payment.Creation;
import dev.confirmd.store.db.Columns;
import dev.confirmd.store.db.Sql;
import dev.confirmd.wallet.descriptor.Address;
import java.math.BigDecimal;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Duration;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** Turns invoices into rows and back. */
final class InvoiceRows {
  static final String INSERT =
      Sql.insertNumbered(
          "invoices",
          """
          id, amount, currency, asked_address, asked_watch_id, asked_policy, asked_tolerance, confirm_within,
          description, return_url, cancel_url, store_id, order_id, metadata, amount_sats, underpay_tolerance, rate, rate_sources, rate_at,
          address, script, watch_id, policy, checkout_token, created_at, created_miners_time, created_height, expires_at, state, late, returns_automatically
          """);

  /** An invoice that is no longer paid has no releases: see {@link PluginRecords#addReleases}. */
  static final String UPDATE =
      "UPDATE invoices SET "
          + Sql.assignments(
              "closed_at, state, late, overdue, was_paid, cancellation, payment_count, seen_sats, timely_seen_sats, safe_sats, timely_safe_sats, deferred_sats, stuck_sats, own_sats, attention")
          + ", releases = CASE WHEN :is_paid THEN releases ELSE 0 END WHERE id = :id";

  private InvoiceRows() {}

  static void bindInsert(Sql sql, Invoice invoice) {
    InvoiceRequest request = invoice.request();
    InvoiceRequest.Order order = request.order();
    Price price = invoice.charge().price();
    sql.bind("id", request.id())
        .bind("amount", request.amount().value())
        .bind("currency", request.amount().currency())
        .bind("asked_address", request.payee().address())
        .bind("asked_watch_id", request.payee().watchId())
        .bind("asked_policy", request.terms().policy())
        .bind("asked_tolerance", request.terms().underpayTolerance())
        .bind("confirm_within", request.terms().confirmWithin())
        .bind("description", order.description())
        .bind("return_url", order.returnUrl())
        .bind("returns_automatically", order.returnsAutomatically())
        .bind("cancel_url", order.cancelUrl())
        .bind("store_id", order.storeId())
        .bind("order_id", order.orderId())
        .bind("metadata", order.metadata())
        .bind("amount_sats", invoice.sats())
        .bind("underpay_tolerance", invoice.charge().tolerance())
        .bind("rate", price == null ? null : price.rate())
        .bind("rate_sources", price == null ? null : String.join(" ", price.sources()))
        .bind("rate_at", price == null ? null : price.at())
        .bind("address", invoice.address().text())
        .bind("script", invoice.address().script())
        .bind("watch_id", invoice.watchId())
        .bind("policy", invoice.policy())
        .bind("checkout_token", invoice.checkoutToken())
        .bind("created_at", invoice.createdAt())
        .bind("created_miners_time", invoice.created().minersTime())
        .bind("created_height", invoice.created().height())
        .bind("expires_at", invoice.expiresAt())
        .bind("state", invoice.state())
        .bind("late", invoice.late());
  }

  static void bindUpdate(Sql sql, Invoice invoice) {
    Tally tally = invoice.tally();
    sql.bind("id", invoice.id())
        .bind("closed_at", invoice.closedAt())
        .bind("state", invoice.state())
        .bind("late", invoice.late())
        .bind("overdue", invoice.overdue())
        .bind("was_paid", invoice.wasPaid())
        .bind("cancellation", invoice.cancellation())
        .bind("payment_count", tally.payments())
        .bind("seen_sats", tally.seen().sats())
        .bind("timely_seen_sats", tally.seen().timelySats())
        .bind("safe_sats", tally.safe().sats())
        .bind("timely_safe_sats", tally.safe().timelySats())
        .bind("deferred_sats", tally.deferredSats())
        .bind("stuck_sats", tally.stuckSats())
        .bind("own_sats", tally.ownSats())
        .bind("attention", invoice.review().attention())
        .bind("is_paid", invoice.state() == InvoiceState.PAID);
  }

  static Invoice read(ResultSet row) throws SQLException {
    return new Invoice(
        request(row),
        new Charge(
            row.getLong("amount_sats"),
            new BigDecimal(row.getString("underpay_tolerance")),
            price(row)),
        new Address(row.getString("address"), Script.fromHex(row.getString("script"))),
        row.getString("watch_id"),
        row.getString("policy"),
        row.getString("checkout_token"),
        new Creation(
            Columns.time(row, "created_at"),
            Columns.time(row, "created_miners_time"),
            row.getInt("created_height")),
        Columns.optionalTime(row, "closed_at"),
        Columns.constant(row, "state", InvoiceState.class),
        row.getBoolean("late"),
        row.getBoolean("overdue"),
        row.getBoolean("was_paid"),
        Columns.constant(row, "cancellation", Cancellation.class),
        new Tally(
            row.getLong("payment_count"),
            new Tally.Sum(row.getLong("seen_sats"), row.getLong("timely_seen_sats")),
            new Tally.Sum(row.getLong("safe_sats"), row.getLong("timely_safe_sats")),
            row.getLong("deferred_sats"),
            row.getLong("stuck_sats"),
            row.getLong("own_sats")),
        review(row));
  }

  private static Review review(ResultSet row) throws SQLException {
    Instant resolvedAt = Columns.optionalTime(row, "resolved_at");
    return new Review(
        row.getString("attention") == null
            ? null
            : Columns.constant(row, "attention", Attention.class),
        resolvedAt == null
            ? null
            : new Review.Resolution(
                row.getString("resolution_note"), resolvedAt, row.getLong("resolved_sats")));
  }

  private static InvoiceRequest request(ResultSet row) throws SQLException {
    String amount = row.getString("amount");
    String tolerance = row.getString("asked_tolerance");
    return new InvoiceRequest(
        row.getString("id"),
        amount == null
            ? Amount.ofSats(row.getLong("amount_sats"))
            : new Amount(new BigDecimal(amount), row.getString("currency")),
        new InvoiceRequest.Payee(row.getString("asked_address"), row.getString("asked_watch_id")),
        new InvoiceRequest.Terms(
            Duration.between(Columns.time(row, "created_at"), Columns.time(row, "expires_at")),
            row.getObject("confirm_within") == null
                ? null
                : Duration.ofMillis(row.getLong("confirm_within")),
            row.getString("asked_policy"),
            tolerance == null ? null : new BigDecimal(tolerance)),
        new InvoiceRequest.Order(
            row.getString("order_id"),
            row.getString("description"),
            row.getString("return_url"),
            row.getBoolean("returns_automatically"),
            row.getString("cancel_url"),
            row.getString("store_id"),
            row.getString("metadata")));
  }

  private static @Nullable Price price(ResultSet row) throws SQLException {
    String rate = row.getString("rate");
    return rate == null
        ? null
        : new Price(
            new BigDecimal(rate),
            Splitter.on(' ').splitToList(row.getString("rate_sources")),
            Columns.time(row, "rate_at"));
  }
}
