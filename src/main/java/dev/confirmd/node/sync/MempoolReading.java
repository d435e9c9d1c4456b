package dev.confirmd.node.sync;

import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.bitcoinj.base.Sha256Hash;

/**
 * Tracks the reading of one peer's mempool. A node answers after an arbitrary delay, and not at all
 * if its mempool is empty. A reading therefore ends when the listed transactions have been fetched,
 * or when no list arrives in time.
 */
final class MempoolReading {
  /**
   * The nonce of the ping sent just before the request. Announcements that arrive before its pong
   * cannot be the list.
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

  /** Whether a new reading should start as soon as none is under way. */
  private boolean due = true;

  private boolean shownAny;
  private Instant listDueBy = Instant.EPOCH;

  /** The number of the first poll after the mempool request, or 0 before any request. */
  private long askedPoll;

  /** The number of the first poll after all listed transactions were requested, or 0 until then. */
  private long fetchedPoll;

  /** Schedules another reading, to start after any that is under way. */
  void repeat() {
    due = true;
  }

  boolean isDone() {
    return !due && !isUnderWay();
  }

  private boolean isUnderWay() {
    return stage == Stage.REQUESTED || stage == Stage.AWAITING_LIST || stage == Stage.FETCHING;
  }

  /**
   * Whether the peer has not answered a poll since the mempool request, and so may still disconnect
   * because of it.
   */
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

  /** Advances the reading. Call this only while the peer is on our tip. */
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
