package dev.confirmd.engine;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.event.EventType;
import dev.confirmd.node.NodeSettings;
import dev.confirmd.p2p.PeerTiming;
import dev.confirmd.payment.PaymentRules;
import dev.confirmd.text.HostPort;
import dev.confirmd.watch.Watch;
import dev.confirmd.webhook.Webhook;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The part of the configuration that the engine acts on.
 *
 * @param startHeight where a first start scans from
 * @param skipToHeight blocks below this that no peer has are given up; 0 for none
 * @param watches oldest first
 */
public record EngineSettings(
    Network network,
    List<HostPort> peers,
    boolean requestMempool,
    @Nullable Integer startHeight,
    int skipToHeight,
    PaymentRules rules,
    List<Watch> watches,
    List<Webhook> webhooks) {

  NodeSettings node(PeerTiming timing) {
    return new NodeSettings(
        network, peers.stream().map(HostPort::toString).toList(), requestMempool, timing);
  }

  List<String> webhooksFor(EventType type) {
    return webhooks.stream().filter(webhook -> webhook.takes(type)).map(Webhook::id).toList();
  }
}
