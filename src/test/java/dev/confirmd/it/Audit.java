package dev.confirmd.it;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.confirmd.bitcoin.regtest.NodeChain;
import dev.confirmd.testing.Client;
import dev.confirmd.testing.ShopServer;
import dev.confirmd.testing.Told;
import dev.confirmd.testing.Wait;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/** Holds what a shop was sent under {@link Traffic} against what happened. */
final class Audit {
  private Audit() {}

  /** Checks that the shop ends with all that happened, once. */
  static void assertNothingLost(
      Client api, NodeChain chain, ShopServer shop, List<String> payments) {
    awaitDelivered(api, chain);
    assertNothingLost(api, shop, payments, List.of());
  }

  static void awaitDelivered(Client api, NodeChain chain) {
    api.awaitSyncedAt(chain.tip());
    Wait.until(
        "all is delivered",
        () ->
            api.get("/metrics").body().contains("confirmd_webhook_backlog{webhook=\"shop\"} 0.0"));
  }

  /** Call it once all is delivered, with the events that are past their retention. */
  static void assertNothingLost(
      Client api, ShopServer shop, List<String> payments, List<JsonNode> past) {
    List<JsonNode> stored = Stream.concat(past.stream(), api.events().stream()).toList();
    Map<String, JsonNode> byId =
        stored.stream().collect(Collectors.toMap(Audit::id, Audit::asSent));
    Set<String> taken = shop.taken().stream().map(Audit::id).collect(Collectors.toSet());

    assertThat(stored)
        .extracting(event -> event.path("sequence").asLong())
        .isEqualTo(LongStream.rangeClosed(1, stored.size()).boxed().toList());
    assertThat(stored)
        .as("every event that still holds was delivered")
        .allMatch(event -> event.has("superseded_by") || taken.contains(id(event)));
    assertThat(shop.attempts())
        .as("nothing was sent but what is stored, as it is stored")
        .allMatch(event -> event.equals(byId.get(id(event))));
    Map<String, List<JsonNode>> byPayment =
        stored.stream().collect(Collectors.groupingBy(event -> event.at("/data/id").asText()));
    assertThat(byPayment.keySet()).hasSameElementsAs(payments);
    byPayment.forEach(
        (payment, events) ->
            assertThat(
                    Told.story(events, payment).stream()
                        .filter(type -> type.matches("seen|safe|revoked"))
                        .collect(joining(" ")))
                .matches("seen safe( revoked safe)*"));
    System.out.printf(
        "%d payments, %d events of which %d revocations, %d requests%n",
        payments.size(),
        stored.size(),
        stored.stream().filter(event -> Told.type(event).equals("payment.revoked")).count(),
        shop.attempts().size());
  }

  static JsonNode asSent(JsonNode event) {
    return ((ObjectNode) event.deepCopy()).without("superseded_by");
  }

  static String id(JsonNode event) {
    return event.path("id").asText();
  }
}
