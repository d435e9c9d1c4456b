/**
 * Follows the configured Bitcoin nodes: {@code p2p} moves messages over sockets, and {@code sync}
 * decides what to ask for. It knows nothing of payments or of the store.
 *
 * <p>Internal.
 */
@NullMarked
package dev.confirmd.node;

import org.jspecify.annotations.NullMarked;
