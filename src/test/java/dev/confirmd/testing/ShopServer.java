package dev.confirmd.testing;

import com.fasterxml.jackson.databind.JsonNode;
import dev.confirmd.app.demo.Receiver;
import java.io.IOException;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.ToIntFunction;

/** A webhook receiver that keeps what it is sent. */
public final class ShopServer implements AutoCloseable {
  private final Queue<JsonNode> attempts = new ConcurrentLinkedQueue<>();
  private final Queue<JsonNode> taken = new ConcurrentLinkedQueue<>();
  private volatile ToIntFunction<JsonNode> answer = event -> 204;
  private final Receiver receiver;

  public ShopServer() throws IOException {
    receiver =
        new Receiver(
            event -> {
              int status = answer.applyAsInt(event);
              attempts.add(event);
              if (status / 100 == 2) {
                taken.add(event);
              }
              return status;
            });
  }

  public void answerWith(ToIntFunction<JsonNode> status) {
    answer = status;
  }

  /** The configuration's line for this shop. */
  public String yaml() {
    return "webhooks: [" + item("shop", "") + "]\n";
  }

  public String item(String id, String more) {
    return "{id: %s, url: '%s', secret: '%s', %s}"
        .formatted(
            id, receiver.webhook().url(), receiver.webhook().secrets().get(0).reveal(), more);
  }

  /** Every request with a valid signature. */
  public List<JsonNode> attempts() {
    return List.copyOf(attempts);
  }

  /** Those that were answered with success. */
  public List<JsonNode> taken() {
    return List.copyOf(taken);
  }

  /** Waits for an event about a payment, and returns its data. */
  public JsonNode hears(Object paymentId, String type) {
    Wait.until(type + " of " + paymentId, () -> !Told.data(taken(), paymentId, type).isEmpty());
    return Told.data(taken(), paymentId, type).get(0);
  }

  @Override
  public void close() {
    receiver.close();
  }
}
