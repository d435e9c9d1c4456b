package dev.confirmd.node.sync;

import org.jspecify.annotations.Nullable;

/**
 * One configured peer.
 *
 * @param height the height of the peer's tip, if known
 */
public record PeerStatus(
    String address, boolean connected, @Nullable String software, @Nullable Integer height) {}
