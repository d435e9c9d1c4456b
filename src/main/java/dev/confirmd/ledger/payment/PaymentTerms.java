package dev.confirmd.ledger.payment;

import org.jspecify.annotations.Nullable;

/**
 * Which watch and invoice a payment belongs to, and its policy. The payment keeps its own copy of
 * these, because its watch may be removed.
 *
 * @param watchId null for an invoice on an address that no watch has
 * @param metadata a JSON object
 * @param addressId the id of the deposit address that it pays, if any
 * @param invoiceSats the invoice's amount, or 0 without one
 */
public record PaymentTerms(
    String address,
    @Nullable String watchId,
    String policy,
    String metadata,
    @Nullable String addressId,
    @Nullable String invoiceId,
    long invoiceSats,
    Origin origin) {
  PaymentTerms withoutInvoice() {
    return new PaymentTerms(address, watchId, policy, metadata, addressId, null, 0, origin);
  }

  /** How a payment was found. */
  public enum Origin {
    LIVE,
    /** By a rescan. Its events go to no webhook. */
    HISTORICAL,
    /** By a rescan that was asked to notify. */
    HISTORICAL_NOTIFIED
  }
}
