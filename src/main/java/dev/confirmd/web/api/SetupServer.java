package dev.confirmd.web.api;

import com.fasterxml.jackson.databind.JsonNode;
import dev.confirmd.text.Fields;
import dev.confirmd.text.HostPort;
import dev.confirmd.text.Secret;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

/** Serves the set-up page and its routes, on the API's address, until there is a configuration. */
public final class SetupServer implements AutoCloseable {
  /** What the routes do. Any thread may call these methods. */
  public interface Steps {
    /** The names of the answers that a request may have. */
    List<String> keys();

    /** The choices that the page offers. */
    JsonNode describe();

    JsonNode tryNode(Fields answers);

    JsonNode readWallet(Fields answers);

    JsonNode testNotice(Fields answers);

    /** Writes the configuration, and returns what the user must know of it. */
    JsonNode finish(Fields answers);
  }

  private final Listener listener;
  private final CompletableFuture<Boolean> finished = new CompletableFuture<>();

  /** Makes the server, which does not listen yet. */
  public SetupServer(HostPort listen, Secret token, Steps steps) {
    List<Routes.Route> routes = new ArrayList<>();
    StatusPage.routeSetup(
        (path, file) -> routes.add(new Routes.Route("GET", path, Access.ANYONE, file)));
    Collections.addAll(
        routes,
        new Routes.Route(
            "GET",
            "/healthz",
            Access.ANYONE,
            call -> Replies.json(call, Replies.object().put("status", "alive"))),
        new Routes.Route(
            "GET", "/v1/setup", Access.WRITE, call -> Replies.json(call, steps.describe())),
        post("/v1/setup/node", steps, steps::tryNode, () -> {}),
        post("/v1/setup/wallet", steps, steps::readWallet, () -> {}),
        post("/v1/setup/notice", steps, steps::testNotice, () -> {}),
        post("/v1/setup", steps, steps::finish, () -> finished.complete(true)));
    // A shop must not take a 404 to mean that its invoice is gone.
    listener =
        new Listener(
            listen,
            new Tokens(token, null),
            routes,
            call ->
                new HttpError(
                    503, "confirmd has no configuration yet. Open its set-up page, at /."));
  }

  private static Routes.Route post(
      String path, Steps steps, Function<Fields, JsonNode> step, Runnable afterReply) {
    return new Routes.Route(
        "POST",
        path,
        Access.WRITE,
        call -> {
          call.query();
          Replies.json(call, step.apply(new Body(call, steps.keys())));
          afterReply.run();
        });
  }

  List<String> routeNames() {
    return listener.routeNames();
  }

  /** Starts to listen, and returns where. */
  public HostPort start() {
    return listener.start();
  }

  /** Completes once the configuration is written, and the reply that says so has been sent. */
  public CompletableFuture<Boolean> finished() {
    return finished.copy();
  }

  @Override
  public void close() {
    listener.close();
  }
}
