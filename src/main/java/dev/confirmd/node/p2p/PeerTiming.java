package dev.confirmd.node.p2p;

import java.time.Duration;

/**
 * The intervals and timeouts for peers, in real time.
 *
 * @param poll the interval between requests for a peer's tip
 * @param attentive if a peer has answered a poll sent within this time, it is assumed to announce
 *     blocks without delay, so their arrival times are trusted
 * @param silence how long a peer may keep us waiting before it is dropped
 * @param retry the wait before requesting again a block that a peer lacks or is slow to send
 * @param redial the wait between a failed connection and the next attempt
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
