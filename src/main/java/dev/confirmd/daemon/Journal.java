package dev.confirmd.daemon;

import dev.confirmd.chain.ChainView;
import dev.confirmd.config.Config;
import dev.confirmd.invoice.Account;
import dev.confirmd.invoice.Invoice;
import dev.confirmd.payment.EventType;
import dev.confirmd.payment.Payment;
import dev.confirmd.payment.PaymentEvent;
import dev.confirmd.payment.Race;
import dev.confirmd.payment.Receipt;
import dev.confirmd.payment.Rules;
import dev.confirmd.payment.Standing;
import dev.confirmd.payment.Terms;
import dev.confirmd.risk.ClockRule;
import dev.confirmd.status.Problem;
import dev.confirmd.status.Status;
import dev.confirmd.status.Version;
import dev.confirmd.store.Numbered;
import dev.confirmd.text.Show;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.event.Level;

/**
 * The log as an operator reads it: the settings, each event, and each problem without repeating it.
 */
final class Journal {
  private static final Logger log = LoggerFactory.getLogger(Journal.class);
  private static final Duration REPEAT_FAULT = Duration.ofMinutes(1);
  private static final Duration REPEAT_PROGRESS = Duration.ofSeconds(5);

  /** What the end of a mined payment's line depends on. Many in a step share it. */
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
          + race.rival()
              .map(
                  rival ->
                      ", with a rival branch "
                          + Show.count(rival.blocksBehind(), "block")
                          + " behind")
              .orElse("");
    }
  }

  private final Rules rules;
  private final Map<Figures, String> written = new HashMap<>();
  private final Map<String, Instant> quietUntil = new HashMap<>();
  private Instant lastInSync = Instant.EPOCH;
  private boolean saidInSync;

  Journal(Rules rules) {
    this.rules = rules;
  }

  static void starting(Config config, Object data) {
    log.info(
        "confirmd {} on {}, with its data in {}", Version.CURRENT, config.network().id(), data);
    new TreeMap<>(config.rules().policies())
        .forEach((name, policy) -> log.info("Policy {}: {}", name, Show.policy(policy)));
    if (config.rules().clock() == ClockRule.FIRST_CONFIRMATION) {
      log.warn(
          "risk.clock is first-confirmation, which leaves one block interval out of t and so releases payments whose true risk is above the threshold. previous-block does not");
    }
  }

  void committed(Engine.Outcome outcome, ChainView chain) {
    for (int i = 0; i < outcome.events().size(); i++) {
      Numbered event = outcome.events().get(i);
      int invoice = i - outcome.payments().size();
      String text =
          invoice < 0
              ? describe(outcome.payments().get(i), chain, event.timestamp())
              : invoice < outcome.invoices().size()
                  ? describe(outcome.invoices().get(invoice).account())
                  : event.type() == EventType.NODE_LOST
                      ? "no peer for " + Show.duration(NodeAlarm.PATIENCE)
                      : "in sync again";
      log.atLevel(levelOf(event.type()))
          .addKeyValue("event", event.type().id())
          .addKeyValue("event_id", event.id())
          .addKeyValue("subject", event.subject())
          .log("{} {}", event.type().id(), text);
    }
    written.clear();
  }

  private String describe(PaymentEvent event, ChainView chain, Instant at) {
    Payment payment = event.payment();
    Receipt receipt = payment.receipt();
    String payee = Objects.requireNonNullElse(receipt.terms().watchId(), receipt.terms().address());
    String what =
        receipt.sats()
            + " sats to "
            + payee
            + " ("
            + receipt.id()
            + (receipt.terms().origin() == Terms.Origin.LIVE ? "" : ", historical")
            + (receipt.change() ? ", change" : "")
            + "): ";
    if (payment.standing() instanceof Standing.Lost lost) {
      return what
          + (lost.replacedBy() != null
              ? "replaced by " + lost.replacedBy()
              : lost.conflictTxid() != null
                  ? "conflicts with " + lost.conflictTxid()
                  : receipt.coinbase() ? "its block went stale" : "unconfirmed for too long");
    }
    if (!(payment.standing() instanceof Standing.Mined mined)) {
      return what + "unconfirmed";
    }
    Race race = rules.race(payment, chain, at);
    double share = Objects.requireNonNullElse(event.attackerShare(), race.policy().attackerShare());
    return what
        + written.computeIfAbsent(
            new Figures(race, mined.clock().estimated(), share, payment.threshold()),
            Figures::text);
  }

  private static String describe(Account account) {
    Invoice invoice = account.invoice();
    return "%s: of %s sats, %s seen and %s safe%s"
        .formatted(
            invoice.id(),
            invoice.request().sats(),
            account.seenSats(),
            account.safeSats(),
            invoice.late() ? ", late" : "");
  }

  private static Level levelOf(EventType type) {
    return switch (type) {
      case PAYMENT_REORGED,
          PAYMENT_REVOKED,
          PAYMENT_DOUBLE_SPENT,
          PAYMENT_DROPPED,
          INVOICE_REVOKED,
          INVOICE_REOPENED,
          NODE_LOST ->
          Level.WARN;
      default -> Level.INFO;
    };
  }

  /** Takes the real time. */
  void observe(Status status, Instant now) {
    quietUntil.values().removeIf(until -> !now.isBefore(until));
    boolean inSync = now.isBefore(status.inSyncUntil());
    for (Problem problem : status.problems()) {
      boolean fault = problem.kind() == Problem.Kind.FAULT;
      // Every new block is a catch-up of a few milliseconds, which is not worth a line.
      boolean lasting =
          problem.kind() == Problem.Kind.PROGRESS && now.isAfter(lastInSync.plus(REPEAT_PROGRESS));
      if (fault || lasting || problem.kind() == Problem.Kind.BACKGROUND) {
        saidInSync &= inSync;
        if (quietUntil.putIfAbsent(problem.key(), now.plus(fault ? REPEAT_FAULT : REPEAT_PROGRESS))
            == null) {
          log.atLevel(fault ? Level.WARN : Level.INFO).log(problem.text());
        }
      }
    }
    if (inSync) {
      lastInSync = now;
      if (!saidInSync) {
        log.info("In sync at height {}", status.tip().height());
        saidInSync = true;
      }
      if (status.problems().isEmpty()) {
        quietUntil.clear();
      }
    }
  }
}
