/**
 * Internal. Talks P2P to the configured nodes, and dials nothing else.
 *
 * <p>{@link dev.confirmd.node.Peers} owns the sockets and bitcoinj's {@code PeerGroup}, and turns
 * what happens on them into {@link dev.confirmd.node.PeerEvent}s. {@link
 * dev.confirmd.node.Follower} takes those on the daemon's one thread, and decides what to ask next.
 */
@NullMarked
package dev.confirmd.node;

import org.jspecify.annotations.NullMarked;
