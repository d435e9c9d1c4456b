package dev.confirmd.store;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.google.common.base.Ascii;
import com.google.common.base.Splitter;
import com.google.common.base.Strings;
import dev.confirmd.bitcoin.Script;
import dev.confirmd.ledger.invoice.Amount;
import dev.confirmd.ledger.invoice.Cancellation;
import dev.confirmd.ledger.invoice.Charge;
import dev.confirmd.ledger.invoice.Invoice;
import dev.confirmd.ledger.invoice.InvoiceRequest;
import dev.confirmd.ledger.invoice.InvoiceState;
import dev.confirmd.ledger.invoice.Price;
import dev.confirmd.ledger.invoice.Tally;
import dev.confirmd.ledger.payment.InvoiceTerms;
import dev.confirmd.wallet.descriptor.Address;
import java.io.UncheckedIOException;
import java.math.BigDecimal;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** Turns invoices into rows and back. */
final class InvoiceRows {
  static final String INSERT =
      """
      INSERT INTO invoices (ordinal, id, amount, currency, asked_address, asked_watch_id, asked_policy, asked_tolerance,
        confirm_within, description, return_url, store_id, order_id, metadata, amount_sats, underpay_tolerance, rate, rate_sources, rate_at,
        address, script, watch_id, policy, checkout_token, created_at, created_miners_time, created_height, expires_at, state, late)
      VALUES ((SELECT COALESCE(MAX(ordinal), 0) + 1 FROM invoices), %s)
      """
          .formatted(Database.marks(29));

  private static final ObjectMapper JSON = new ObjectMapper();
  private static final int MAX_ORDER_ID = 500;

  private InvoiceRows() {}

  static @Nullable Object[] toInsert(Invoice invoice) {
    InvoiceRequest request = invoice.request();
    Price price = invoice.charge().price();
    return Database.values(
        request.id(),
        request.amount().value().toPlainString(),
        request.amount().currency(),
        request.address(),
        request.watchId(),
        request.policy(),
        request.underpayTolerance() == null ? null : request.underpayTolerance().toPlainString(),
        request.confirmWithin() == null ? null : request.confirmWithin().toMillis(),
        request.description(),
        request.returnUrl(),
        request.storeId(),
        request.storeId() == null ? null : orderIdIn(request.metadata()),
        request.metadata(),
        invoice.sats(),
        invoice.charge().tolerance().toPlainString(),
        price == null ? null : price.rate().toPlainString(),
        price == null ? null : String.join(" ", price.sources()),
        price == null ? null : price.at().toEpochMilli(),
        invoice.address().text(),
        invoice.address().script().toString(),
        invoice.watchId(),
        invoice.policy(),
        invoice.checkoutToken(),
        invoice.createdAt().toEpochMilli(),
        invoice.created().minersTime().toEpochMilli(),
        invoice.created().height(),
        invoice.expiresAt().toEpochMilli(),
        invoice.state().id(),
        invoice.late());
  }

  static @Nullable String orderIdIn(String metadata) {
    try {
      // PostgreSQL cannot index a long text.
      return Strings.emptyToNull(
          Ascii.truncate(JSON.readTree(metadata).path("orderId").asText(""), MAX_ORDER_ID, ""));
    } catch (JsonProcessingException e) {
      throw new UncheckedIOException(e);
    }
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
        new InvoiceTerms.Creation(
            Database.time(row, "created_at"),
            Database.time(row, "created_miners_time"),
            row.getInt("created_height")),
        Database.optionalTime(row, "closed_at"),
        InvoiceState.valueOf(row.getString("state").toUpperCase(Locale.ROOT)),
        row.getBoolean("late"),
        row.getBoolean("was_paid"),
        Cancellation.valueOf(row.getString("cancellation").toUpperCase(Locale.ROOT)),
        new Tally(
            row.getLong("payment_count"),
            new Tally.Sum(row.getLong("seen_sats"), row.getLong("timely_seen_sats")),
            new Tally.Sum(row.getLong("safe_sats"), row.getLong("timely_safe_sats")),
            row.getLong("deferred_sats")));
  }

  private static InvoiceRequest request(ResultSet row) throws SQLException {
    String amount = row.getString("amount");
    String tolerance = row.getString("asked_tolerance");
    return new InvoiceRequest(
        row.getString("id"),
        amount == null
            ? Amount.ofSats(row.getLong("amount_sats"))
            : new Amount(new BigDecimal(amount), row.getString("currency")),
        row.getString("asked_address"),
        row.getString("asked_watch_id"),
        Duration.between(Database.time(row, "created_at"), Database.time(row, "expires_at")),
        row.getObject("confirm_within") == null
            ? null
            : Duration.ofMillis(row.getLong("confirm_within")),
        row.getString("asked_policy"),
        tolerance == null ? null : new BigDecimal(tolerance),
        row.getString("description"),
        row.getString("return_url"),
        row.getString("store_id"),
        row.getString("metadata"));
  }

  private static @Nullable Price price(ResultSet row) throws SQLException {
    String rate = row.getString("rate");
    return rate == null
        ? null
        : new Price(
            new BigDecimal(rate),
            Splitter.on(' ').splitToList(row.getString("rate_sources")),
            Database.time(row, "rate_at"));
  }
}
