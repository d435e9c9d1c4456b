package dev.confirmd.node.p2p;

import java.time.Duration;

/**
 * How closely the peers are watched, in real time.
 *
 * @param poll between asking a peer for its tip, and asking again
 * @param attentive a peer that answered a poll sent this recently would have told us of a block
 *     without delay, so the arrivals that it announces can be trusted
 * @param silence a peer that keeps us waiting this long is dropped
 * @param retry before a block that a peer lacks or is slow with is asked for again
 * @param redial between a failed connection and the next attempt
 */
public record PeerTiming(
    Duration poll, Duration attentive, Duration silence, Duration retry, Duration redial) {
  public static final PeerTiming NORMAL =
      new PeerTiming(
          Duration.ofSeconds(2),
          Duration.ofSeconds(8),
          Duration.ofSeconds(30),
          Duration.ofSeconds(5),
          Duration.ofSeconds(1));
}
