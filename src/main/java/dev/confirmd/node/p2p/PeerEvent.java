package dev.confirmd.node.p2p;

import dev.confirmd.bitcoin.Block;
import dev.confirmd.bitcoin.Header;
import dev.confirmd.bitcoin.Tx;
import java.time.Instant;
import java.util.List;
import org.bitcoinj.base.Sha256Hash;

/** Something that happened on a connection. A connection's events are delivered in order. */
public sealed interface PeerEvent {
  PeerConnection connection();

  /**
   * The handshake is done. The components are what the node claims about itself.
   *
   * @param pruned whether it promises only recent blocks
   * @param offersMempool whether it answers a {@code mempool} request
   * @param blocksOnly whether it takes no unconfirmed transactions
   */
  record Up(
      PeerConnection connection,
      String software,
      int height,
      boolean pruned,
      boolean offersMempool,
      boolean blocksOnly)
      implements PeerEvent {}

  /** The connection ended, or never came up. */
  record Down(PeerConnection connection, String reason) implements PeerEvent {}

  record Headers(PeerConnection connection, List<Header> headers, Instant receivedAt)
      implements PeerEvent {
    /** The most headers in one message. After a full message, the peer may have more. */
    public static final int FULL = 2000;
  }

  /** An {@code inv} message. */
  record Announced(PeerConnection connection, List<Sha256Hash> blocks, List<Sha256Hash> txids)
      implements PeerEvent {}

  /** A block that matches its merkle root. */
  record GotBlock(PeerConnection connection, Block block) implements PeerEvent {}

  record GotTx(PeerConnection connection, Tx tx) implements PeerEvent {}

  record Pong(PeerConnection connection, long nonce) implements PeerEvent {}
}
