package dev.confirmd.http;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.confirmd.status.PeerStatus;
import dev.confirmd.status.Status;
import dev.confirmd.status.Version;
import io.javalin.http.Context;
import java.time.InstantSource;
import java.util.function.Supplier;

/** Says whether the daemon can be relied on just now, and if not, why. */
record StatusRoutes(Supplier<Status> status, InstantSource realClock) {
  void health(Context context) {
    Replies.json(context, Replies.object().put("status", "alive"));
  }

  void ready(Context context) {
    if (!status.get().isInSync(realClock)) {
      throw new Refusal(503, "Not in sync with a node. /v1/status says why.");
    }
    Replies.json(context, Replies.object().put("status", "ready"));
  }

  void describe(Context context) {
    Status now = status.get();
    ObjectNode json =
        Replies.object()
            .put("version", Version.CURRENT)
            .put("network", now.network().id())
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
    Replies.json(context, json);
  }
}
