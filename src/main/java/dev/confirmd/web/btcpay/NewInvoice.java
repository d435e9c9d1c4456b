package dev.confirmd.web.btcpay;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import com.google.common.base.Ascii;
import com.google.common.base.Strings;
import dev.confirmd.engine.commands.InvoiceIssuer;
import dev.confirmd.ledger.invoice.Amount;
import dev.confirmd.ledger.invoice.InvoiceRequest;
import dev.confirmd.ledger.watch.Watch;
import dev.confirmd.outbound.http.OutboundUrl;
import dev.confirmd.text.Parse;
import java.net.URLEncoder;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Turns a plugin's request for an invoice into an ordinary one, with BTCPay's defaults. */
final class NewInvoice {
  static final Duration EXPIRY = Duration.ofMinutes(15);
  static final Duration MONITORING = Duration.ofDays(1);

  private NewInvoice() {}

  static InvoiceRequest read(RequestBody body, PluginStore store) {
    List<String> methods = body.list("checkout.paymentMethods");
    if (!methods.isEmpty()
        && methods.stream().noneMatch(method -> method.matches("(?i)BTC([-_](CHAIN|OnChain))?"))) {
      throw ApiError.in(
          "checkout.paymentMethods",
          "confirmd takes on-chain bitcoin alone, and no Lightning: ask for "
              + InvoiceForms.METHOD);
    }
    String id = InvoiceIssuer.newCheckoutToken();
    String orderId = body.text("metadata.orderId");
    String currency = body.get("currency", Parse::currency).orElse(store.currency());
    return new InvoiceRequest(
        id,
        body.require("amount", text -> Amount.ofProgram(text, currency)),
        new InvoiceRequest.Payee(null, store.watchId()),
        new InvoiceRequest.Terms(
            body.get("checkout.expirationMinutes", text -> Parse.positiveDuration(text + "m"))
                .orElse(EXPIRY),
            body.get("checkout.monitoringMinutes", text -> Parse.duration(text + "m"))
                .orElse(MONITORING),
            body.get("checkout.speedPolicy", text -> Parse.choice(text, Speed.values(), Speed::id))
                .orElse(Speed.MEDIUM)
                .policyFrom(store.policy()),
            body.get("checkout.paymentTolerance", text -> Watch.parseTolerance(text + "%"))
                .orElse(null)),
        new InvoiceRequest.Order(
            orderIdIn(body),
            description(body.text("metadata.itemDesc"), orderId),
            body.get("checkout.redirectURL", text -> redirect(text, id, orderId)).orElse(null),
            body.get("checkout.redirectAutomatically", Parse::bool).orElse(true),
            null,
            store.id(),
            body.metadata()));
  }

  /** The order's number in the metadata. It is cut, since PostgreSQL cannot index a long text. */
  static @Nullable String orderIdIn(RequestBody body) {
    return Strings.emptyToNull(
        Ascii.truncate(body.text("metadata.orderId"), InvoiceRequest.MAX_ORDER_ID, ""));
  }

  /**
   * Builds a description from the shop's metadata. That text was not written as a description, so
   * it is cleaned and truncated rather than refused.
   */
  private static @Nullable String description(String item, String orderId) {
    String text = item.isBlank() && !orderId.isBlank() ? "Order " + orderId : item;
    return Strings.emptyToNull(
        text.replaceAll("[\\p{Cc}\\p{Cs}\\v]+", " ")
            .strip()
            .codePoints()
            .limit(InvoiceRequest.MAX_DESCRIPTION)
            .mapToObj(Character::toString)
            .collect(joining()));
  }

  private static String redirect(String template, String id, String orderId) {
    String url =
        template.replace("{InvoiceId}", id).replace("{OrderId}", URLEncoder.encode(orderId, UTF_8));
    return Parse.link(OutboundUrl.escaped(url)).toString();
  }
}
