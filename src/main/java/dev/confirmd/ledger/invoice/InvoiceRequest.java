package dev.confirmd.ledger.invoice;

import java.math.BigDecimal;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** What a shop asks for. Two requests are the same request if they are equal. */
public record InvoiceRequest(String id, Amount amount, Payee payee, Terms terms, Order order) {
  public static final Duration DEFAULT_EXPIRY = Duration.ofHours(1);
  public static final int MAX_DESCRIPTION = 500;
  public static final int MAX_ORDER_ID = 500;

  /**
   * Where the money is to go: to this address, or to the next address of this watch. Exactly one of
   * the two is set.
   */
  public record Payee(@Nullable String address, @Nullable String watchId) {}

  /**
   * What counts as paying it.
   *
   * @param confirmWithin money that is mined longer than this after the expiry is late; null for 14
   *     days
   * @param policy null to use the policy of the address's watch
   * @param underpayTolerance null to use the tolerance of the address's watch
   */
  public record Terms(
      Duration expiresIn,
      @Nullable Duration confirmWithin,
      @Nullable String policy,
      @Nullable BigDecimal underpayTolerance) {}

  /**
   * The shop's own facts about the sale.
   *
   * @param orderId the order's number as the shop and the customer know it
   * @param description for the customer to read
   * @param returnUrl where the checkout leads once the customer has paid
   * @param returnsAutomatically whether it goes there without a click
   * @param cancelUrl where it leads if they have not paid
   * @param storeId the store whose plugin made the request, if one did. The id of such an invoice
   *     is a secret, and opens its page.
   * @param metadata a JSON object
   */
  public record Order(
      @Nullable String orderId,
      @Nullable String description,
      @Nullable String returnUrl,
      boolean returnsAutomatically,
      @Nullable String cancelUrl,
      @Nullable String storeId,
      String metadata) {
    public static final Order NONE = new Order(null, null, null, true, null, null, "{}");
  }
}
