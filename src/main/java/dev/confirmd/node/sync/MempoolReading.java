package dev.confirmd.node.sync;

import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.bitcoinj.base.Sha256Hash;

/**
 * The reading of one peer's mempool. A node lists it when it pleases, and says nothing if it is
 * empty, so a reading ends when the list has been fetched or has failed to come in time.
 */
final class MempoolReading {
  /** Of a ping just before the request. What is announced before its pong is not yet the list. */
  static final long NONCE = -1;

  private boolean due = true;
  private boolean reached;
  private boolean open;
  private boolean listed;
  private boolean shownAny;
  private Instant listDueBy = Instant.EPOCH;

  /** The first poll after our request, or 0 before one. */
  private long askedPoll;

  /** The first poll after the last request for what it listed, or 0 before that. */
  private long fetchedPoll;

  /** Asks for another, after any that is under way. */
  void repeat() {
    due = true;
  }

  boolean isDone() {
    return !due && !open;
  }

  /** Whether the peer has yet to show that it has taken our request without hanging up. */
  boolean isUnacknowledged(ConnectedPeer connected) {
    return connected.isAwaiting(askedPoll);
  }

  void requestReached() {
    reached = true;
  }

  /** Whether the last reading has ended, and the peer has announced nothing since its request. */
  boolean listedNothing() {
    return isDone() && !listed;
  }

  void gotList(List<Sha256Hash> txids) {
    listed |= reached;
    shownAny |= !txids.isEmpty();
  }

  void blockCame() {
    shownAny = false;
  }

  /** Whether the peer has announced a transaction since the last block. */
  boolean hasShownAny() {
    return shownAny;
  }

  void mustFetchAgain() {
    fetchedPoll = 0;
  }

  /** Call it while the peer is on our tip. */
  void proceed(ConnectedPeer connected, Duration patience, Instant now) {
    if (open && !connected.isAwaiting(askedPoll) && (listed || !now.isBefore(listDueBy))) {
      if (fetchedPoll > 0) {
        open = connected.isAwaiting(fetchedPoll);
      } else if (connected.transactions.areAllSent()) {
        fetchedPoll = connected.pollSoon();
      }
    }
    if (due && !open) {
      due = false;
      open = true;
      listed = false;
      listDueBy = now.plus(patience);
      fetchedPoll = 0;
      reached = false;
      connected.repeats.readingBegan(now);
      connected.connection.ping(NONCE);
      connected.connection.requestMempool();
      askedPoll = connected.pollSoon();
    }
  }
}
