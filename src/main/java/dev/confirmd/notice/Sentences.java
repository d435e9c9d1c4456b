package dev.confirmd.notice;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.google.common.base.Ascii;
import dev.confirmd.event.EventType;
import dev.confirmd.event.StoredEvent;
import dev.confirmd.text.Show;
import java.io.UncheckedIOException;

/** Says what an event means to a merchant. It leaves out descriptions and metadata. */
final class Sentences {
  private static final ObjectMapper JSON = new ObjectMapper();
  private static final int MAX_CAUSE = 300;

  private Sentences() {}

  static String headline(EventType type) {
    return switch (type) {
      case PAYMENT_REVOKED, INVOICE_REVOKED -> "money was taken back";
      case PAYMENT_DOUBLE_SPENT -> "a payment was double spent";
      case PAYMENT_SAFE -> "a payment is safe";
      case INVOICE_PAID -> "an invoice is paid";
      case INVOICE_EXPIRED -> "an invoice has expired";
      case NODE_LOST -> "the node is lost";
      case NODE_RESTORED -> "the node is back";
      case DELIVERY_FAILED -> "a delivery was given up";
      case INVOICE_PROCESSING, INVOICE_REOPENED -> "news of an invoice";
      default -> "news of a payment";
    };
  }

  static String of(StoredEvent event) {
    JsonNode data;
    try {
      data = JSON.readTree(event.data());
    } catch (JsonProcessingException e) {
      throw new UncheckedIOException(e);
    }
    return switch (event.type()) {
      case PAYMENT_SEEN -> payment(data, "has been seen, and is not yet safe");
      case PAYMENT_CONFIRMED ->
          payment(
              data,
              "has "
                  + Show.count(data.path("confirmations").asInt(), "confirmation")
                  + ", and is not yet safe");
      case PAYMENT_CLEARED ->
          payment(
              data,
              "has cleared an attacker with "
                  + Show.percent(data.path("attacker_share").asDouble())
                  + " of the hash rate");
      case PAYMENT_SAFE ->
          payment(
              data,
              data.path("late").asBoolean()
                  ? "is safe, but came after the invoice had expired"
                  : "is safe");
      case PAYMENT_FINAL -> payment(data, "is final");
      case PAYMENT_REORGED -> payment(data, "was in a block that has left the chain");
      case PAYMENT_REVOKED ->
          payment(data, "was safe, and no longer is. Stop the goods if you can");
      case PAYMENT_REPLACED -> payment(data, "was replaced by one that pays at least as much");
      case PAYMENT_DOUBLE_SPENT -> payment(data, "was double spent, and will not arrive");
      case PAYMENT_DROPPED -> payment(data, "was dropped, and will not arrive");
      case INVOICE_PROCESSING -> invoice(data, "has enough money, which is not yet safe");
      case INVOICE_PAID ->
          invoice(
              data,
              data.path("late").asBoolean()
                  ? "is paid, but late. Decide whether its price still holds"
                  : "is paid");
      case INVOICE_EXPIRED ->
          invoice(data, "has expired, with " + bitcoin(data.path("seen_sats")) + " seen");
      case INVOICE_REVOKED ->
          invoice(data, "was paid, and no longer is. Stop the goods if you can");
      case INVOICE_REOPENED -> invoice(data, "had enough money, and no longer has");
      case NODE_LOST -> "No node has answered for a minute. No payment turns safe until one does.";
      case NODE_RESTORED ->
          "confirmd is in sync again, at height " + data.path("height").asInt() + ".";
      case DELIVERY_FAILED ->
          "confirmd has given up sending "
              + Show.count(data.path("count").asLong(), "event")
              + " to "
              + data.path("webhook_id").asText()
              + " ("
              + Ascii.truncate(Show.oneLine(data.path("last_outcome").asText()), MAX_CAUSE, "...")
              + "). The status page can send each again.";
    };
  }

  private static String payment(JsonNode data, String news) {
    String payee =
        data.hasNonNull("invoice_id")
            ? "for the invoice " + data.path("invoice_id").asText()
            : "to " + data.path(data.hasNonNull("watch_id") ? "watch_id" : "address").asText();
    return "A payment of "
        + bitcoin(data.path("amount_sats"))
        + " "
        + payee
        + " "
        + news
        + ". Its id is "
        + data.path("id").asText()
        + ".";
  }

  private static String invoice(JsonNode data, String news) {
    String amount =
        data.hasNonNull("price")
            ? data.path("amount").asText() + " " + data.path("currency").asText()
            : bitcoin(data.path("amount_sats"));
    return "The invoice " + data.path("id").asText() + ", for " + amount + ", " + news + ".";
  }

  private static String bitcoin(JsonNode sats) {
    return Show.bitcoin(sats.asLong()) + " BTC";
  }
}
