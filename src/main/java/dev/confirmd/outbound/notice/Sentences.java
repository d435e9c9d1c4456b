package dev.confirmd.outbound.notice;

import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.base.Ascii;
import dev.confirmd.ledger.event.EventType;
import dev.confirmd.ledger.event.Outage;
import dev.confirmd.ledger.event.StoredEvent;
import dev.confirmd.text.Show;

/** Says what an event means to a merchant. It leaves out descriptions, and metadata. */
final class Sentences {

  private static final int MAX_CAUSE = 300;

  private Sentences() {}

  static boolean isOfLateMoney(StoredEvent event) {
    JsonNode data = event.parsedData();
    return event.type().isGoodNews()
        && (data.path("late").asBoolean() || data.path("cancelled").asBoolean());
  }

  static String headline(EventType type) {
    return switch (type) {
      case DELIVERY_STALLED -> "a webhook or notice keeps failing";
      case PAYMENT_REVOKED, INVOICE_REVOKED -> "money was taken back";
      case PAYMENT_DOUBLE_SPENT -> "a payment was double spent";
      case PAYMENT_SAFE -> "a payment is safe";
      case INVOICE_PAID, INVOICE_TIMELY -> "an invoice is paid";
      case INVOICE_EXPIRED -> "an invoice has expired";
      case INVOICE_ATTENTION -> "an invoice needs your decision";
      case NODE_LOST -> "the node is lost";
      case NODE_RESTORED -> "the node is back";
      case NODE_DIVERGED -> "a node is on another branch";
      case NODE_REJOINED -> "the nodes follow one chain again";
      case DATABASE_ROLLED_BACK -> "the database may have lost orders";
      case DELIVERY_FAILED -> "a delivery was given up";
      case WATCH_GAP_LIMIT -> "your wallet needs a higher gap limit";
      case INVOICE_PROCESSING, INVOICE_OVERDUE, INVOICE_REOPENED, INVOICE_CANCELLED ->
          "news of an invoice";
      default -> "news of a payment";
    };
  }

  static String of(StoredEvent event) {
    JsonNode data = event.parsedData();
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
          payment(
              data,
              data.path("own").asBoolean()
                  ? "no longer counts as safe"
                  : "was safe, and no longer is. Stop the goods, until the status page shows it safe again");
      case PAYMENT_REPLACED -> payment(data, "was replaced by one that pays at least as much");
      case PAYMENT_DOUBLE_SPENT -> payment(data, "was double spent, and will not arrive");
      case PAYMENT_DROPPED -> payment(data, "was dropped, and will not arrive");
      case INVOICE_PROCESSING -> invoice(data, "has enough money, which is not yet safe");
      case INVOICE_PAID -> invoice(data, isOfLateMoney(event) ? paidLate(data) : "is paid");
      case INVOICE_EXPIRED ->
          invoice(data, "has expired, with " + bitcoin(data.path("seen_sats")) + " seen");
      case INVOICE_REVOKED ->
          invoice(
              data,
              data.path("late").asBoolean()
                      && data.path("safe_sats").asLong() >= data.path("amount_sats").asLong()
                  ? "was paid in time, and is now paid only with late money. Stop the goods, and decide whether its price still holds"
                  : revoked(data));
      case INVOICE_ATTENTION -> invoice(data, attention(data));
      case INVOICE_TIMELY ->
          invoice(data, "was paid late, and now has enough safe money that came in time");
      case INVOICE_OVERDUE ->
          invoice(data, "had enough money on its way, which was not mined in time");
      case INVOICE_REOPENED -> invoice(data, "had enough money, and no longer has");
      case INVOICE_CANCELLED -> invoice(data, "was cancelled");
      case WATCH_GAP_LIMIT ->
          "Many addresses of the watch "
              + data.path("watch_id").asText()
              + " in a row are unpaid. Set your wallet's gap limit to "
              + data.path("gap_limit").asInt()
              + ", or it will not show later payments. The money is yours either way.";
      case NODE_LOST -> outage(data);
      case NODE_DIVERGED ->
          "The node %s has left confirmd's chain after height %s, for a branch with less work. %s."
              .formatted(
                  data.path("peer").asText(),
                  data.path("fork_height").asInt(),
                  data.path("summary").asText());
      case NODE_REJOINED ->
          "No node is on another branch any longer. Any payment that was taken back has a notice of its own.";
      case DATABASE_ROLLED_BACK ->
          "confirmd treats its data as a restored backup, because "
              + data.path("cause").asText()
              + ". It finds the payments again and skips some addresses, but the newest invoices and watches may be gone. Compare your recent orders with the status page.";
      case NODE_RESTORED ->
          "confirmd is in sync again, at height " + data.path("height").asInt() + ".";
      case DELIVERY_STALLED ->
          "For over an hour, confirmd has failed to send "
              + Show.count(data.path("count").asLong(), "event")
              + " to "
              + recipient(data)
              + ". It goes on trying.";
      case DELIVERY_FAILED ->
          "confirmd has given up sending "
              + Show.count(data.path("count").asLong(), "event")
              + " to "
              + recipient(data)
              + ". The status page can send each again.";
    };
  }

  private static String attention(JsonNode data) {
    String causes =
        data.path("causes")
            .valueStream()
            .map(cause -> cause(cause.asText(), data))
            .collect(joining(". It "));
    return data.hasNonNull("resolution")
        ? causes
            + ". You had resolved it when "
            + bitcoin(data.at("/resolution/safe_sats"))
            + " was safe, so allow for what you did then"
        : causes;
  }

  private static String cause(String cause, JsonNode data) {
    boolean cancelled = data.path("cancelled").asBoolean();
    return switch (cause) {
      case "revoked" -> revoked(data);
      case "late" -> paidLate(data);
      case "underpaid" ->
          cancelled
              ? "is cancelled, with " + safeOfAsked(data) + ". Refund that"
              : "has expired with only "
                  + safeOfAsked(data)
                  + ". Ask for the rest with a new invoice, accept it, or refund it";
      case "overpaid" ->
          "was overpaid, with "
              + safeOfAsked(data)
              + ". Ask the customer for an address to refund the difference to";
      case "own_money" ->
          "has been reached by "
              + bitcoin(data.path("own_sats"))
              + " from your own wallet, which does not pay it. If that was meant as its payment, settle the order by hand";
      default ->
          "has "
              + bitcoin(data.path("seen_sats"))
              + " on its way, but six blocks have passed that by. "
              + (cancelled
                  ? "The invoice is cancelled, so the customer may take the payment back in their wallet"
                  : "Hold the goods, and ask the customer to raise the fee in their wallet");
    };
  }

  private static String revoked(JsonNode data) {
    return "was paid, and no longer is. It has "
        + safeOfAsked(data)
        + ". Stop the goods, until the status page shows it paid again";
  }

  private static String paidLate(JsonNode data) {
    return data.path("cancelled").asBoolean()
        ? "is paid, but cancelled. It has "
            + safeOfAsked(data)
            + ". Fill the order after all, or refund it"
        : "is paid, but late. It has "
            + safeOfAsked(data)
            + ". Decide whether its price still holds";
  }

  private static String safeOfAsked(JsonNode data) {
    return bitcoin(data.path("safe_sats"))
        + " safe, of "
        + bitcoin(data.path("amount_sats"))
        + " asked";
  }

  private static String outage(JsonNode data) {
    String reason = data.path("reason").asText();
    if (reason.equals(Outage.OUT_OF_SYNC.id())) {
      String cause =
          Ascii.truncate(
              Show.oneLine(data.at("/problems/0").asText("no cause is known")), MAX_CAUSE, "...");
      return "confirmd has been out of sync for ten minutes, and no payment turns safe meanwhile ("
          + cause
          + ").";
    }
    return reason.equals(Outage.NO_BLOCKS.id())
        ? "The node has had no new block for over two hours. Check that it is connected to the network, and that its disk has room."
        : "No node has answered for a minute. No payment turns safe until one does.";
  }

  private static String recipient(JsonNode data) {
    return data.path("webhook_id").asText()
        + " ("
        + Ascii.truncate(Show.oneLine(data.path("last_outcome").asText()), MAX_CAUSE, "...")
        + ")";
  }

  private static String payment(JsonNode data, String news) {
    String payee =
        data.hasNonNull("invoice_id")
            ? "for the invoice " + data.path("invoice_id").asText()
            : "to " + data.path(data.hasNonNull("watch_id") ? "watch_id" : "address").asText();
    return (data.path("own").asBoolean() ? "Your own transfer of " : "A payment of ")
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
    // Events from before data format 9 have a plugin's order number only in their metadata.
    String orderId =
        data.path("order_id")
            .asText(data.hasNonNull("store_id") ? data.at("/metadata/orderId").asText() : "");
    // Only what looks like a number is passed on, since a customer may have chosen the text.
    String order = orderId.matches("[\\p{L}\\p{N}_#./-]{1,40}") ? " of the order " + orderId : "";
    return "The invoice "
        + data.path("id").asText()
        + order
        + ", for "
        + amount
        + ", "
        + news
        + ".";
  }

  private static String bitcoin(JsonNode sats) {
    return Show.bitcoin(sats.asLong()) + " BTC";
  }
}
