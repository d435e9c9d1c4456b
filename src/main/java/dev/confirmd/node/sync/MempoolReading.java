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
  /**
   * The nonce of a ping just before the request. What is announced before its pong is not yet the
   * list.
   */
  static final long NONCE = -1;

  /** How far the latest reading has got. */
  private enum Stage {
    NOT_ASKED,
    /** The request is on its way to the peer. */
    REQUESTED,
    /** The peer has the request, so its next announcement is the list. */
    AWAITING_LIST,
    /** The list has come, and its transactions are being fetched. */
    FETCHING,
    /** The reading has ended, and the peer has announced nothing since the request. */
    ENDED_EMPTY,
    ENDED
  }

  private Stage stage = Stage.NOT_ASKED;

  /** Whether another reading is to start once this one has ended. */
  private boolean due = true;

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
    return !due && !isUnderWay();
  }

  private boolean isUnderWay() {
    return stage == Stage.REQUESTED || stage == Stage.AWAITING_LIST || stage == Stage.FETCHING;
  }

  /** Whether the peer has yet to show that it has taken our request without hanging up. */
  boolean isUnacknowledged(ConnectedPeer connected) {
    return connected.isAwaiting(askedPoll);
  }

  void requestReached() {
    stage = stage == Stage.REQUESTED ? Stage.AWAITING_LIST : stage;
  }

  /** Whether the last reading has ended, and the peer has announced nothing since its request. */
  boolean listedNothing() {
    return !due && stage == Stage.ENDED_EMPTY;
  }

  void gotList(List<Sha256Hash> txids) {
    stage =
        switch (stage) {
          case AWAITING_LIST -> Stage.FETCHING;
          case ENDED_EMPTY -> Stage.ENDED;
          default -> stage;
        };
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
    if (isUnderWay()
        && !connected.isAwaiting(askedPoll)
        && (stage == Stage.FETCHING || !now.isBefore(listDueBy))) {
      if (fetchedPoll > 0 && !connected.isAwaiting(fetchedPoll)) {
        stage = stage == Stage.FETCHING ? Stage.ENDED : Stage.ENDED_EMPTY;
      } else if (fetchedPoll == 0 && connected.transactions.areAllSent()) {
        fetchedPoll = connected.pollSoon();
      }
    }
    if (due && !isUnderWay()) {
      due = false;
      stage = Stage.REQUESTED;
      listDueBy = now.plus(patience);
      fetchedPoll = 0;

      connected.repeats.readingBegan(now);
      connected.connection.ping(NONCE);
      connected.connection.requestMempool();
      askedPoll = connected.pollSoon();
    }
  }
}
