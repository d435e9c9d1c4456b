package dev.confirmd.node.p2p;

import dev.confirmd.bitcoin.Network;
import java.util.Optional;

/**
 * Recognises, by its service bits, a node whose rules make it follow another chain than Bitcoin
 * Core does.
 */
final class OtherChains {
  /**
   * Set by Bitcoin Knots when it enforces BIP 110, whose mainnet chain left Core's at height
   * 961,632.
   */
  private static final long REDUCED_DATA = 1L << 27;

  /** Set by Bitcoin Knots when it uses BLAKE2b for proof of work, with 164-byte headers. */
  private static final long BLAKE2B = 1L << 28;

  private OtherChains() {}

  /** Why the node cannot be used, if that is so. */
  static Optional<String> objectionTo(Network network, long services, String software) {
    return (services & (network == Network.MAINNET ? REDUCED_DATA | BLAKE2B : BLAKE2B)) == 0
        ? Optional.empty()
        : Optional.of(
            "it runs "
                + software
                + " with the rules of Bitcoin Knots, whose chain left Bitcoin Core's in August 2026"
                + (network == Network.MAINNET ? ", at height 961632" : "")
                + ". confirmd follows only Bitcoin Core's chain, so give it a Bitcoin Core node");
  }
}
