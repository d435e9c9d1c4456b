package dev.confirmd.web.api;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.confirmd.engine.commands.Refusal;
import dev.confirmd.engine.step.Status;
import dev.confirmd.node.sync.PeerStatus;
import dev.confirmd.text.Problem;
import dev.confirmd.text.Version;
import java.time.InstantSource;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;

/** Says whether the daemon can be relied on just now, and if not, why. */
record StatusRoutes(
    Supplier<Status> status, BooleanSupplier alive, InstantSource realClock, Tokens tokens) {
  void health(Call call) {
    if (!alive.getAsBoolean()) {
      throw Refusal.unavailable("confirmd has stopped making progress, and will soon exit.");
    }
    Replies.json(call, Replies.object().put("status", "alive"));
  }

  void ready(Call call) {
    Status now = status.get();
    ObjectNode role = Replies.object().put("role", now.role());
    if (now.isInSync(realClock)) {
      Replies.json(call, role.put("status", "ready"));
    } else {
      // This route needs no token, so leave out a fault's text, which can name the database.
      String detail =
          now.leads()
              ? "Not in sync with a node. /v1/status says why"
              : now.problems().get(0).kind() == Problem.Kind.PASSING
                  ? now.problems().get(0).text()
                  : "Giving no verdicts. /v1/status says why";
      Replies.problem(call, 503, detail + ".", role);
    }
  }

  void describe(Call call) {
    Status now = status.get();
    ObjectNode json =
        Replies.object()
            .put("version", Version.CURRENT)
            .put("network", now.network().id())
            .put("role", now.role())
            .put("read_only", !tokens.isFullIn(call))
            .put("synced", now.isInSync(realClock))
            .put("height", now.tip().height())
            .put("tip_hash", now.tip().hash().toString());
    ArrayNode peers = json.putArray("peers");
    for (PeerStatus peer : now.peers()) {
      peers
          .addObject()
          .put("address", peer.address())
          .put("connected", peer.connected())
          .put("software", peer.software())
          .put("height", peer.height());
    }
    ArrayNode problems = json.putArray("problems");
    now.problems().forEach(problem -> problems.add(problem.text()));
    Replies.json(call, json);
  }
}
