package dev.confirmd.web.btcpay;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import dev.confirmd.engine.commands.Refusal;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Show;
import dev.confirmd.web.http.Answer;
import java.util.concurrent.CompletionException;

/** An error reply in BTCPay's format. */
final class ApiError extends RuntimeException {
  private final int status;
  private final String body;

  private ApiError(int status, String message, JsonNode body) {
    super(message, null, false, false);
    this.status = status;
    this.body = body.toString();
  }

  static ApiError of(int status, String code, String message) {
    return new ApiError(
        status,
        message,
        JsonNodeFactory.instance.objectNode().put("code", code).put("message", message));
  }

  static ApiError missing(Permission permission, String message) {
    return new ApiError(
        403,
        message,
        JsonNodeFactory.instance
            .objectNode()
            .put("code", "missing-permission")
            .put("message", message)
            .put("missingPermission", permission.id()));
  }

  /** A field that is not valid. */
  static ApiError in(String path, String message) {
    ArrayNode faults = JsonNodeFactory.instance.arrayNode();
    faults.addObject().put("path", path).put("message", message);
    return new ApiError(422, path + ": " + message, faults);
  }

  static ApiError from(Throwable failure) {
    Throwable cause =
        failure instanceof CompletionException ? requireNonNull(failure.getCause()) : failure;
    if (cause instanceof ApiError error) {
      return error;
    }
    if (cause instanceof Refusal refusal) {
      return switch (refusal.reason()) {
        case NOT_FOUND -> of(404, "not-found", Show.cause(refusal));
        case CONFLICT -> of(400, "generic-error", Show.cause(refusal));
        case UNAVAILABLE, CATCHING_UP -> of(503, "service-unavailable", Show.cause(refusal));
      };
    }
    return cause instanceof BadInput
        ? of(400, "generic-error", Show.cause(cause))
        : of(503, "service-unavailable", "confirmd's log has the cause.");
  }

  int status() {
    return status;
  }

  Answer answer() {
    return new Answer(status, "application/json", body);
  }
}
