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
 * @param policy the request's policy, or else that of the watch that has its descriptor now, or
 *     last had it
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

  /**
   * The terms of a payment to it.
   *
   * @param owner the watch that now has the address, if any
   */
  public PaymentTerms terms(@Nullable Watch owner, PaymentTerms.Origin origin) {
    return new PaymentTerms(
        address,
        owner == null ? request.watchId() : owner.id(),
        policy,
        request.metadata(),
        id(),
        null,
        0,
        origin);
  }
}
