package dev.confirmd.node;

import java.util.List;
import org.bitcoinj.base.Sha256Hash;

/** One connection to a node, as the follower sees it. No method blocks or throws. */
public interface Link {
  /** The address as configured. */
  String name();

  /**
   * Asks for the headers after the locator, then pings. The pong says that all before is answered.
   */
  void poll(List<Sha256Hash> locator, long nonce);

  void ping(long nonce);

  void requestBlocks(List<Sha256Hash> hashes);

  void requestTransactions(List<Sha256Hash> txids);

  void requestMempool();

  /** Hangs up. A {@link PeerEvent.Down} with this reason follows. */
  void close(String reason);
}
