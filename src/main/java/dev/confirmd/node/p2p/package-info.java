/**
 * Keeps a socket open to each configured peer, and turns its messages into {@link
 * dev.confirmd.node.p2p.PeerEvent}s. It dials nothing else, and it alone uses bitcoinj's
 * networking.
 *
 * <p>Internal.
 */
@NullMarked
package dev.confirmd.node.p2p;

import org.jspecify.annotations.NullMarked;
