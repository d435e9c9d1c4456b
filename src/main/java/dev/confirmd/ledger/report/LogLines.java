package dev.confirmd.ledger.report;

import dev.confirmd.ledger.chain.ChainView;
import dev.confirmd.ledger.invoice.Invoice;
import dev.confirmd.ledger.invoice.InvoiceBalance;
import dev.confirmd.ledger.payment.ChainPosition;
import dev.confirmd.ledger.payment.Histories;
import dev.confirmd.ledger.payment.Payment;
import dev.confirmd.ledger.payment.PaymentEvent;
import dev.confirmd.ledger.payment.PaymentRules;
import dev.confirmd.ledger.payment.PaymentTerms;
import dev.confirmd.ledger.payment.Race;
import dev.confirmd.ledger.payment.ReceivedOutput;
import dev.confirmd.risk.Model;
import dev.confirmd.text.Show;
import java.time.Instant;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;

/** Writes what the log says of payments and invoices, all at one tip and one moment. */
final class LogLines {
  /**
   * The values that determine the end of a mined payment's log line. Many payments in a step share
   * them, so the text is cached.
   */
  private record Figures(Race race, boolean estimated, double share, double threshold) {
    String text() {
      return "z="
          + race.confirmations()
          + " t="
          + Show.duration(race.elapsed())
          + (estimated ? " (estimated)" : "")
          + " risk="
          + Show.percent(race.riskAt(share))
          + " at q="
          + Show.percent(share)
          + ", threshold "
          + Show.percent(threshold)
          + (race.policy().model() == Model.HISTORY
              ? String.format(
                  Locale.ROOT,
                  ", head start %.2f",
                  race.policy()
                      .withAttackerShare(share)
                      .meanHeadStart(race.blockInterval().toMillis() / 1000.0, race.before()))
              : "")
          + race.rival()
              .map(
                  rival ->
                      ", with a rival branch "
                          + Show.count(rival.blocksBehind(), "block")
                          + " behind")
              .orElse("");
    }
  }

  private final PaymentRules rules;
  private final ChainView chain;
  private final Histories histories;
  private final Instant at;
  private final Map<Figures, String> written = new HashMap<>();

  LogLines(PaymentRules rules, ChainView chain, Histories histories, Instant at) {
    this.histories = histories;
    this.rules = rules;
    this.chain = chain;
    this.at = at;
  }

  String of(PaymentEvent event) {
    Payment payment = event.payment();
    ReceivedOutput received = payment.received();
    String payee =
        Objects.requireNonNullElse(received.terms().watchId(), received.terms().address());
    String what =
        received.sats()
            + " sats to "
            + payee
            + " ("
            + received.id()
            + (received.terms().origin() == PaymentTerms.Origin.LIVE ? "" : ", historical")
            + (received.change() ? ", change" : received.own() ? ", your own" : "")
            + "): ";
    if (payment.position() instanceof ChainPosition.Lost lost) {
      return what
          + (lost.replacedBy() != null
              ? "replaced by " + lost.replacedBy()
              : lost.conflictTxid() != null
                  ? "conflicts with " + lost.conflictTxid()
                  : received.coinbase() ? "its block went stale" : "unconfirmed for too long");
    }
    if (!(payment.position() instanceof ChainPosition.Mined mined)) {
      return what + "unconfirmed";
    }
    Race race = rules.race(payment, chain, histories, at);
    double share = Objects.requireNonNullElse(event.attackerShare(), race.policy().attackerShare());
    return what
        + written.computeIfAbsent(
            new Figures(race, mined.clock().estimated(), share, payment.threshold()),
            Figures::text);
  }

  static String of(InvoiceBalance balance) {
    Invoice invoice = balance.invoice();
    return "%s: of %s sats, %s seen and %s safe%s%s"
        .formatted(
            invoice.id(),
            invoice.sats(),
            balance.seenSats(),
            balance.safeSats(),
            invoice.late() ? ", late" : "",
            invoice.review().attention() == null
                ? ""
                : ", needs attention: " + invoice.review().attention().id());
  }
}
