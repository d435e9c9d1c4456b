package dev.confirmd.testing;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.Headers;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;

/** A web service on loopback that answers as it is told to, and keeps what it is asked. */
public final class StandIn implements AutoCloseable {
  /** One request. */
  public record Asked(String target, Headers headers, String body) {}

  private final HttpServer server =
      HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
  private final Map<String, Map.Entry<Integer, String>> answers = new ConcurrentHashMap<>();
  private final List<Asked> asked = new CopyOnWriteArrayList<>();

  public StandIn() throws IOException {
    server.createContext(
        "/",
        exchange -> {
          try (exchange) {
            String target = exchange.getRequestURI().toString();
            Map.Entry<Integer, String> answer =
                answers.getOrDefault(target, Map.entry(404, "Not found"));
            asked.add(
                new Asked(
                    target,
                    exchange.getRequestHeaders(),
                    new String(exchange.getRequestBody().readAllBytes(), UTF_8)));
            exchange.sendResponseHeaders(answer.getKey(), 0);
            exchange.getResponseBody().write(answer.getValue().getBytes(UTF_8));
          }
        });
    server.start();
  }

  public String url() {
    return "http://127.0.0.1:" + server.getAddress().getPort();
  }

  /** Takes a path with its query, and a body in which ' stands for ". */
  public void answer(String target, int status, String body) {
    answers.put(target, Map.entry(status, body.replace('\'', '"')));
  }

  public List<Asked> asked() {
    return List.copyOf(asked);
  }

  @Override
  public void close() {
    server.stop(0);
  }
}
