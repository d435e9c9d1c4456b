package dev.confirmd.node;

import dev.confirmd.bitcoin.Network;
import java.util.List;

/**
 * What the operator has said about the nodes.
 *
 * @param peers the configured addresses, as {@link Link#name} gives them
 * @param requestMempool whether to ask for the mempool even where it is not offered
 * @param skipToHeight blocks below this that no peer has are given up
 */
public record FollowerSettings(
    Network network, List<String> peers, boolean requestMempool, int skipToHeight, Pace pace) {}
