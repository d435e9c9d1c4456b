package dev.confirmd.model;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.confirmd.ledger.report.InvoiceJson;
import dev.confirmd.testing.Rig;
import dev.confirmd.testing.Told;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * What a shop believes that drops every event whose id it has seen before. A restore does not take
 * that back, so the daemon must set it right, except where docs/concepts/guarantees.md says that it
 * cannot.
 */
final class ShopBeliefs {
  private final Rig rig;
  private final Set<String> eventIds = new HashSet<>();

  /** By payment or invoice: whether the last word on it was safe or paid, rather than revoked. */
  private final Map<String, Boolean> credited = new HashMap<>();

  /** Those about which a restore has lost all trace of what the shop was told. */
  private final Set<String> unknowable = new HashSet<>();

  ShopBeliefs(Rig rig) {
    this.rig = rig;
  }

  void hear(JsonNode event) {
    String subject = event.at("/data/id").asText();
    boolean isNew = eventIds.add(event.path("id").asText());
    if (event.at("/data/historical").asBoolean()) {
      unknowable.add(subject); // Its events may go to no webhook.
    } else if (isNew && Told.type(event).matches(".*\\.(safe|paid|revoked)")) {
      credited.put(subject, !Told.type(event).endsWith("revoked"));
      unknowable.remove(subject);
    } else if (!rig.engine.shop().readiness().isCaughtUp()) {
      unknowable.remove(subject);
    }
  }

  /** The payments and invoices that the data, as it is now, shows could still change. */
  Set<String> unsettled(Collection<String> orderIds) {
    Set<String> subjects = new HashSet<>();
    for (JsonNode payment : rig.payments().values()) {
      if (payment.path("state").asText().matches("seen|confirming|safe")
          && !payment.path("historical").asBoolean()) {
        subjects.addAll(List.of(payment.path("id").asText(), payment.path("invoice_id").asText()));
      }
    }
    invoices(orderIds)
        .filter(invoice -> invoice.path("state").asText().matches("open|processing"))
        .forEach(invoice -> subjects.add(invoice.path("id").asText()));
    return subjects;
  }

  void restored(Set<String> unsettledInBackup) {
    unknowable.addAll(credited.keySet());
    unknowable.removeAll(unsettledInBackup);
  }

  /** Call it when the daemon has caught up, and has had the time to restate all. */
  void check(Map<String, JsonNode> payments, Collection<String> orderIds, boolean clockWasWrong) {
    // Good news is not restated while it does not meet the rule.
    Set<String> mayWait = new HashSet<>();
    for (JsonNode payment : payments.values()) {
      boolean safe =
          payment.path("state").asText().matches("safe|final")
              && !payment.path("change").asBoolean();
      if (safe
          && (clockWasWrong
              || payment.path("risk").asDouble() >= payment.path("threshold").asDouble())) {
        mayWait.addAll(List.of(payment.path("id").asText(), payment.path("invoice_id").asText()));
      }
      check(payment, safe, mayWait);
    }
    invoices(orderIds)
        .forEach(invoice -> check(invoice, invoice.path("state").asText().equals("paid"), mayWait));
  }

  private void check(JsonNode subject, boolean good, Set<String> mayWait) {
    String id = subject.path("id").asText();
    if (!unknowable.contains(id) && !(good && mayWait.contains(id))) {
      assertThat(credited.getOrDefault(id, false))
          .as("the shop's last word on %s", subject)
          .isEqualTo(good);
    }
  }

  private Stream<JsonNode> invoices(Collection<String> orderIds) {
    return orderIds.stream()
        .flatMap(id -> rig.store.tables().invoices().find(id).stream())
        .map(new InvoiceJson(null, payment -> Optional.empty())::of);
  }
}
