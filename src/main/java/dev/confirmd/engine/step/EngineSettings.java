package dev.confirmd.engine.step;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.ledger.event.Recipient;
import dev.confirmd.ledger.payment.PaymentRules;
import dev.confirmd.ledger.report.PluginRouting;
import dev.confirmd.ledger.watch.Watch;
import dev.confirmd.node.p2p.PeerTiming;
import dev.confirmd.node.sync.NodeSettings;
import dev.confirmd.store.Store;
import dev.confirmd.text.HostPort;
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
