package dev.confirmd.node.p2p;

import java.util.List;
import org.bitcoinj.base.Sha256Hash;

/** One connection to a node, as the state thread sees it. No method blocks or throws. */
public interface PeerConnection {
  /** The address as configured. */
  String name();

  /**
   * How much it has sent of the kinds of message that we wait for, also of one that is not yet
   * whole.
   */
  long answerBytes();

  /** The pong will say that all that was asked before is answered. */
  void ping(long nonce);

  void requestHeaders(List<Sha256Hash> locator);

  void requestBlocks(List<Sha256Hash> hashes);

  void requestTransactions(List<Sha256Hash> txids);

  void requestMempool();

  /** Hangs up. A {@link PeerEvent.Down} with this reason follows. */
  void close(String reason);
}
