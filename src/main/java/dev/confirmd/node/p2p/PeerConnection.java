package dev.confirmd.node.p2p;

import java.util.List;
import org.bitcoinj.base.Sha256Hash;

/** One connection to a node, as the state thread sees it. No method blocks or throws. */
public interface PeerConnection {
  /** The address as configured. */
  String name();

  /**
   * The bytes received so far in replies to our requests, including a reply that is still arriving.
   */
  long answerBytes();

  /** Sends a ping. Nodes answer in order, so the pong shows that earlier requests were handled. */
  void ping(long nonce);

  void requestHeaders(List<Sha256Hash> locator);

  void requestBlocks(List<Sha256Hash> hashes);

  void requestTransactions(List<Sha256Hash> txids);

  void requestMempool();

  /** Hangs up. A {@link PeerEvent.Down} with this reason follows. */
  void close(String reason);
}
