package dev.confirmd.web.api;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.Tx;
import dev.confirmd.ledger.invoice.Amount;
import dev.confirmd.ledger.invoice.InvoiceRequest;
import dev.confirmd.ledger.watch.Watch;
import dev.confirmd.text.Parse;
import dev.confirmd.wallet.descriptor.Address;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;

/** Reads the request for an invoice. */
final class InvoiceBody {
  private static final List<String> KEYS =
      List.of(
          "id",
          "amount_sats",
          "amount",
          "currency",
          "address",
          "watch_id",
          "expires_in",
          "confirm_within",
          "policy",
          "underpay_tolerance",
          "order_id",
          "description",
          "return_url",
          "cancel_url",
          "metadata");

  private InvoiceBody() {}

  static InvoiceRequest read(Call call, Network network, Set<String> policies) {
    Body body = new Body(call, KEYS);
    InvoiceRequest request =
        new InvoiceRequest(
            body.get("id", Parse::id)
                .orElseGet(() -> "inv_" + UUID.randomUUID().toString().replace("-", "")),
            amount(body),
            new InvoiceRequest.Payee(
                body.get("address", text -> Address.parse(text, network).text()).orElse(null),
                body.get("watch_id", Parse::id).orElse(null)),
            new InvoiceRequest.Terms(
                body.duration("expires_in", Parse::positiveDuration)
                    .orElse(InvoiceRequest.DEFAULT_EXPIRY),
                body.duration("confirm_within", Parse::duration).orElse(null),
                body.get("policy", text -> Parse.oneOf(text, policies)).orElse(null),
                body.get("underpay_tolerance", Watch::parseTolerance).orElse(null)),
            new InvoiceRequest.Order(
                body.get("order_id", text -> Parse.line(text, InvoiceRequest.MAX_ORDER_ID))
                    .filter(text -> !text.isEmpty())
                    .orElse(null),
                body.get("description", text -> Parse.line(text, InvoiceRequest.MAX_DESCRIPTION))
                    .filter(text -> !text.isEmpty())
                    .orElse(null),
                body.get("return_url", text -> Parse.link(text).toString()).orElse(null),
                true,
                body.get("cancel_url", text -> Parse.link(text).toString()).orElse(null),
                null,
                body.metadata()));
    if ((request.payee().address() == null) == (request.payee().watchId() == null)) {
      throw body.fault(
          "give either an address, or the watch_id of a descriptor to take the next address from");
    }
    return request;
  }

  private static Amount amount(Body body) {
    Optional<Amount> sats =
        body.get("amount_sats", text -> Amount.ofSats(Parse.whole(text, 1, Tx.MAX_SATS)));
    Optional<String> currency = body.get("currency", Parse::currency);
    Optional<String> amount = body.get("amount", Parse::trim);
    if (sats.isPresent()) {
      if (amount.isPresent() || currency.isPresent()) {
        throw body.fault("give amount_sats, or an amount with its currency, but not both");
      }
      return sats.get();
    }
    if (amount.isEmpty()) {
      throw body.fault(
          "amount_sats is missing: give the amount in satoshis, or an amount with its currency");
    }
    String code =
        currency.orElseThrow(
            () -> body.fault("currency is missing: give that of the amount, such as EUR"));
    return Parse.named("amount", amount.get(), text -> Amount.parse(text, code));
  }
}
