package dev.confirmd.testing;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** A user of the HTTP API. */
public record Client(String address, String token) {
  public static final ObjectMapper JSON = new ObjectMapper();

  private static final HttpClient HTTP =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

  public Client(Object address) {
    this(address.toString(), Configs.TOKEN);
  }

  public CompletableFuture<HttpResponse<String>> start(String method, String path) {
    return start(method, path, "");
  }

  public CompletableFuture<HttpResponse<String>> start(
      String method, String path, String body, String... headers) {
    HttpRequest.Builder request =
        HttpRequest.newBuilder(URI.create("http://" + address + path))
            .method(method, HttpRequest.BodyPublishers.ofString(body));
    if (headers.length > 0) {
      request.headers(headers);
    }
    if (!token.isEmpty()) {
      request.header("Authorization", "Bearer " + token);
    }
    return HTTP.sendAsync(request.build(), HttpResponse.BodyHandlers.ofString());
  }

  public HttpResponse<String> get(String path) {
    return start("GET", path).join();
  }

  public JsonNode json(String path) {
    HttpResponse<String> response = get(path);
    assertThat(response.statusCode()).as(response.body()).isEqualTo(200);
    return parse(response.body());
  }

  public static JsonNode parse(String json) {
    try {
      return JSON.readTree(json);
    } catch (JsonProcessingException e) {
      throw new AssertionError(json, e);
    }
  }

  /** Every item of a list, over all its pages. The path must have a query already. */
  public List<JsonNode> all(String path) {
    List<JsonNode> items = new ArrayList<>();
    for (JsonNode page = json(path);
        ;
        page = json(path + "&cursor=" + page.path("next").asText())) {
      page.path("items").forEach(items::add);
      if (page.path("next").isNull()) {
        return items;
      }
    }
  }

  public List<JsonNode> events() {
    return all("/v1/events?limit=1000");
  }

  public List<JsonNode> payments() {
    return all("/v1/payments?limit=1000");
  }

  public JsonNode payment(Object id) {
    return json("/v1/payments/" + id);
  }

  public JsonNode awaitState(Object id, String state) {
    Wait.patiently()
        .untilAsserted(() -> assertThat(payment(id).path("state").asText()).isEqualTo(state));
    return payment(id);
  }

  public void awaitSyncedAt(Object tipHash) {
    Wait.patiently()
        .untilAsserted(
            () -> {
              JsonNode status = json("/v1/status");
              assertThat(
                      status.path("synced").asBoolean()
                          && status.path("tip_hash").asText().equals(tipHash.toString()))
                  .as("%s", status)
                  .isTrue();
            });
  }

  public void awaitProblem(String... words) {
    Wait.patiently()
        .untilAsserted(
            () -> assertThat(json("/v1/status").path("problems").toString()).contains(words));
  }

  /** Posts a body in which ' stands for ". */
  public HttpResponse<String> post(String path, String body) {
    return start("POST", path, body.replace('\'', '"')).join();
  }

  /** Makes an invoice with these fields, in which ' stands for ". */
  @CanIgnoreReturnValue
  public JsonNode invoice(String fields) {
    HttpResponse<String> response = post("/v1/invoices", "{" + fields + "}");
    assertThat(response.statusCode()).as(response.body()).isEqualTo(201);
    return parse(response.body());
  }

  /** As a visitor, with no token. */
  public static HttpResponse<String> visit(String url) {
    return new Client(url.replaceFirst("^http://", ""), "").get("");
  }
}
