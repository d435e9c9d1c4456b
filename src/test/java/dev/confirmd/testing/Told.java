package dev.confirmd.testing;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.List;

/** Reads lists of events. */
public final class Told {
  private Told() {}

  public static String type(JsonNode event) {
    return event.path("type").asText();
  }

  public static List<JsonNode> about(List<JsonNode> events, Object paymentId) {
    return events.stream()
        .filter(event -> event.at("/data/id").asText().equals(paymentId.toString()))
        .toList();
  }

  /** A payment's event types without their prefix, leaving out the routine ones. */
  public static List<String> story(List<JsonNode> events, Object paymentId) {
    return about(events, paymentId).stream()
        .map(event -> type(event).substring("payment.".length()))
        .filter(type -> !type.equals("confirmed") && !type.equals("cleared"))
        .toList();
  }

  /** The data of a payment's events of one type. */
  public static List<JsonNode> data(List<JsonNode> events, Object paymentId, String type) {
    return about(events, paymentId).stream()
        .filter(event -> type(event).equals(type))
        .map(event -> event.path("data"))
        .toList();
  }
}
