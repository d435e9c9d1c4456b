package dev.confirmd.ledger.chain;

/** How a block came to us, which decides whether the time of its receipt says when it was mined. */
public enum Arrival {
  /** Announced alone, on top of the best chain, by a peer that we were keeping up with. */
  TRUSTED,
  /**
   * Announced, but by a reorganisation, in a burst or among late blocks, so perhaps long after it
   * was mined.
   */
  DOUBTED,
  /** Fetched while catching up. */
  FETCHED
}
