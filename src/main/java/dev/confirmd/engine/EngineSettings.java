package dev.confirmd.engine;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.event.Recipient;
import dev.confirmd.node.NodeSettings;
import dev.confirmd.p2p.PeerTiming;
import dev.confirmd.payment.PaymentRules;
import dev.confirmd.report.PluginRouting;
import dev.confirmd.store.Store;
import dev.confirmd.text.HostPort;
import dev.confirmd.watch.Watch;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The part of the configuration that the engine acts on.
 *
 * @param startHeight where a first start scans from
 * @param skipToHeight blocks below this that no peer has are given up; 0 for none
 * @param watches oldest first
 * @param plugins gives the routing for one step
 * @param checkoutPages what comes before the token in a page's address; null without a checkout
 */
public record EngineSettings(
    Network network,
    List<HostPort> peers,
    boolean requestMempool,
    @Nullable Integer startHeight,
    int skipToHeight,
    PaymentRules rules,
    List<Watch> watches,
    List<Recipient> recipients,
    Function<Store.Tables, PluginRouting> plugins,
    @Nullable String checkoutPages) {

  NodeSettings node(PeerTiming timing) {
    return new NodeSettings(
        network, peers.stream().map(HostPort::toString).toList(), requestMempool, timing);
  }
}
