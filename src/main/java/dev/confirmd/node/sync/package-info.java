/**
 * Follows the configured nodes: decides what to ask each peer next, and applies the best chain's
 * blocks in order. All of it runs on the state thread, and none of it touches a socket.
 *
 * <p>Internal.
 */
@NullMarked
package dev.confirmd.node.sync;

import org.jspecify.annotations.NullMarked;
