package dev.confirmd.ledger.watch;

import dev.confirmd.bitcoin.Script;
import dev.confirmd.ledger.payment.Creation;
import dev.confirmd.ledger.payment.PaymentTerms;
import org.jspecify.annotations.Nullable;

/**
 * An address of a watch that was given out for good, under the caller's id. It has no amount and no
 * expiry, and no invoice ever gets it.
 *
 * @param index its place in the watch's descriptor
 * @param policy the request's policy, or else the one that the watch has now. If the watch is gone,
 *     it is the one that the watch had at the creation.
 */
public record DepositAddress(
    Request request, String address, Script script, int index, String policy, Creation created) {
  /**
   * What a caller asks for. Two requests are the same request if they are equal.
   *
   * @param policy null to follow the policy of the watch
   * @param metadata a JSON object
   */
  public record Request(String id, String watchId, @Nullable String policy, String metadata) {}

  public String id() {
    return request.id();
  }

  /** The terms of a payment to it. */
  public PaymentTerms terms(PaymentTerms.Origin origin) {
    return new PaymentTerms(
        address, request.watchId(), policy, request.metadata(), id(), null, 0, origin);
  }
}
