package dev.confirmd.node.sync;

import org.jspecify.annotations.Nullable;

/**
 * One configured peer.
 *
 * @param height that of its tip, if it has named one
 */
public record PeerStatus(
    String address, boolean connected, @Nullable String software, @Nullable Integer height) {}
