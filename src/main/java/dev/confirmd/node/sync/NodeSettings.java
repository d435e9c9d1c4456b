package dev.confirmd.node.sync;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.node.p2p.PeerConnection;
import java.util.List;

/**
 * What the operator has said about the nodes.
 *
 * @param peers the configured addresses, as {@link PeerConnection#name} gives them
 * @param requestMempool whether to ask for the mempool even where it is not offered
 */
public record NodeSettings(Network network, List<String> peers, boolean requestMempool) {}
