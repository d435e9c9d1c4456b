package dev.confirmd.node;

import dev.confirmd.bitcoin.Block;
import dev.confirmd.bitcoin.Header;
import dev.confirmd.bitcoin.Tx;
import java.time.Instant;
import java.util.List;
import org.bitcoinj.base.Sha256Hash;

/** Something that happened on a connection. Those of one link come in the order they happened. */
public sealed interface PeerEvent {
  Link link();

  /**
   * The handshake is done.
   *
   * @param height what the node claims
   * @param pruned whether it promises only recent blocks
   * @param offersMempool whether it says that it answers a {@code mempool} request
   */
  record Up(Link link, String software, int height, boolean pruned, boolean offersMempool)
      implements PeerEvent {}

  /** The connection ended, or never came up. */
  record Down(Link link, String reason) implements PeerEvent {}

  record Headers(Link link, List<Header> headers, Instant receivedAt) implements PeerEvent {}

  /** An {@code inv} message. */
  record Announced(Link link, List<Sha256Hash> blocks, List<Sha256Hash> txids)
      implements PeerEvent {}

  /** A block that matches its merkle root. */
  record GotBlock(Link link, Block block) implements PeerEvent {}

  record GotTx(Link link, Tx tx) implements PeerEvent {}

  record Pong(Link link, long nonce) implements PeerEvent {}
}
