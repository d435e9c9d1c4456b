package dev.confirmd.node.sync;

import dev.confirmd.ledger.chain.ChainBlock;
import dev.confirmd.ledger.chain.HeaderTree;
import dev.confirmd.node.p2p.PeerConnection;
import dev.confirmd.node.p2p.PeerEvent;
import dev.confirmd.node.p2p.PeerTiming;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import org.bitcoinj.base.Sha256Hash;
import org.jspecify.annotations.Nullable;

/**
 * What we know of one connected peer.
 *
 * <p>A node that is syncing announces nothing, and an empty answer proves nothing, so the peer is
 * polled for its tip. Each poll ends in a ping. Nodes answer in order, so its pong dates what we
 * know, and shows which earlier requests will never be answered.
 */
final class ConnectedPeer {

  /** A block that we have asked for, and the number of the last poll sent before. */
  record Request(Instant at, long afterPoll) {}

  final PeerConnection connection;
  final PeerEvent.Up greeting;
  final Map<Sha256Hash, Request> requested = new HashMap<>();

  /** The blocks that it did not send when asked, and when we last found so. */
  final Map<Sha256Hash, Instant> lacking = new HashMap<>();

  final TxRequests transactions = new TxRequests();
  final MempoolReading mempool = new MempoolReading();
  final MempoolRepeats repeats = new MempoolRepeats();

  /** The last header that it sent and that we could place. */
  @Nullable ChainBlock last;

  /** When it was last found on our tip, or else when it connected. */
  Instant levelAt;

  /** The height of the lowest old block that it has sent. */
  int oldestServed = Integer.MAX_VALUE;

  /**
   * How many blocks of a rescan it may be asked for at a time. It grows while they come promptly.
   */
  int oldBlocksAtOnce = 1;

  private final PeerTiming timing;
  private boolean lastIsTip;
  private boolean moreHeaders;
  private boolean newsPending;
  private boolean pollSoon = true;
  private boolean awaitingHeaders;
  private long answerBytes;
  private long pollsSent;
  private long pollsAnswered;
  private Instant pollSentAt;
  private Instant progressAt;
  private Instant knownAsOf = Instant.EPOCH;

  ConnectedPeer(PeerEvent.Up greeting, PeerTiming timing, Instant now) {
    this.connection = greeting.connection();
    this.greeting = greeting;
    this.timing = timing;
    this.levelAt = now;
    this.pollSentAt = now;
    this.progressAt = now;
  }

  /** The block that it calls its tip, if it has named one that we can place. */
  @Nullable ChainBlock tip() {
    return lastIsTip ? last : null;
  }

  /** Whether it calls this block its tip, and has announced nothing since. */
  boolean confirms(ChainBlock block, Instant now) {
    ChainBlock tip = tip();
    return tip != null
        && !newsPending
        && tip.hash().equals(block.hash())
        && now.isBefore(confirmedUntil());
  }

  /** When its word runs out, unless it answers again. */
  Instant confirmedUntil() {
    return knownAsOf.plus(timing.silence());
  }

  /** Whether a header from it now is news, rather than something that sat in a queue. */
  boolean isAttentive(Instant now) {
    return lastIsTip && now.isBefore(knownAsOf.plus(timing.attentive()));
  }

  /** Whether its last message of headers ended at this block only for lack of room. */
  boolean hasMoreHeadersAfter(ChainBlock block) {
    return moreHeaders && last != null && last.hash().equals(block.hash());
  }

  /** Polls wait behind blocks, so on a slow line a rescan must let one through after each. */
  boolean hasRoomForOldBlock(Instant now) {
    return requested.size() < oldBlocksAtOnce && (oldBlocksAtOnce > 1 || isAttentive(now));
  }

  boolean hasAnswered() {
    return pollsAnswered > 0;
  }

  boolean isAwaiting(long poll) {
    return pollsAnswered < poll;
  }

  long pollsSent() {
    return pollsSent;
  }

  /** Has the next poll go without delay, and returns its number. */
  long pollSoon() {
    pollSoon = true;
    return pollsSent + 1;
  }

  /** Takes the end of a {@code headers} message: null if it was empty or did not connect. */
  void sentHeaders(@Nullable ChainBlock end, boolean full) {
    // An announcement that does not connect is worth a poll. An answer that does not, is not.
    pollSoon |= end == null ? !awaitingHeaders : full;
    awaitingHeaders = false;
    newsPending = false;
    lastIsTip = end != null && !full;
    moreHeaders = end != null && full;
    if (end != null) {
      last = end;
    }
  }

  /** It has announced a block by its hash alone. */
  void announcedBlock() {
    newsPending = true;
    pollSoon = true;
  }

  /** Drops what it has told us, when the tree no longer holds that. */
  void forgetTip() {
    last = null;
    lastIsTip = false;
  }

  void madeProgress(Instant now) {
    progressAt = now;
  }

  /** Returns whether the pong answers our poll. */
  boolean ponged(long nonce) {
    if (nonce != pollsSent || !isAwaiting(pollsSent)) {
      return false;
    }
    pollsAnswered = pollsSent;
    knownAsOf = pollSentAt;
    lastIsTip &= !awaitingHeaders;
    awaitingHeaders = false;
    return true;
  }

  /** An answer that is coming slowly is no silence. */
  boolean isSilent(Instant now) {
    long bytes = connection.answerBytes();
    if (bytes != answerBytes) {
      answerBytes = bytes;
      madeProgress(now);
    }
    return isAwaiting(pollsSent) && now.isAfter(progressAt.plus(timing.silence()));
  }

  /**
   * Polls if it is time to. Without room for more headers it only pings, unless we have yet to hear
   * that the peer has the next blocks. Then it asks from our tip, for headers that we hold already.
   */
  void pollIfDue(HeaderTree tree, boolean room, Instant now) {
    boolean forHeaders = room || last == null || !tree.isUpcoming(last);
    boolean urgent = (pollSoon && forHeaders) || transactions.needsBarrier();
    if (isAwaiting(pollsSent) || !(urgent || !now.isBefore(pollSentAt.plus(timing.poll())))) {
      return;
    }
    pollsSent++;
    pollSentAt = now;
    progressAt = now;
    transactions.barrierSent();
    if (forHeaders) {
      pollSoon = false;
      awaitingHeaders = true;
      connection.requestHeaders(
          tree.locator(last != null ? last : room ? tree.best() : tree.tip()));
    } else {
      lastIsTip = false;
    }
    connection.ping(pollsSent);
  }
}
