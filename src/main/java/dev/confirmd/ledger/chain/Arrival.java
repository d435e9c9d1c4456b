package dev.confirmd.ledger.chain;

/**
 * How we learned of a block. This decides whether its arrival time is evidence of when it was
 * mined.
 */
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
