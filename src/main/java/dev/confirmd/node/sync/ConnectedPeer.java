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

  /** What the last header that the peer sent says about its tip. */
  private enum Tip {
    /** Nothing: it has named no tip that we can place, or has not repeated it. */
    UNKNOWN,
    /** Its message was full, so it has more headers after that one. */
    FURTHER_ON,
    /** That header is its tip. */
    NAMED,
    /** That header was its tip, but it has since announced a block by its hash. */
    OUTDATED
  }

  /**
   * How far the latest poll has got. A poll is a request for headers and then a ping, or a ping
   * alone.
   */
  private enum Poll {
    ANSWERED,
    AWAITING_HEADERS,
    AWAITING_PONG
  }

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
  Instant onOurTipAt;

  /** The height of the lowest old block that it has sent. */
  int oldestServed = Integer.MAX_VALUE;

  /**
   * How many blocks of a rescan it may be asked for at a time. It grows while they come promptly.
   */
  int oldBlocksAtOnce = 1;

  private final PeerTiming timing;
  private Tip tip = Tip.UNKNOWN;
  private Poll poll = Poll.ANSWERED;
  private boolean pollSoon = true;
  private long answerBytes;
  private long pollsSent;

  private Instant pollSentAt;
  private Instant progressAt;
  private Instant knownAsOf = Instant.EPOCH;

  ConnectedPeer(PeerEvent.Up greeting, PeerTiming timing, Instant now) {
    this.connection = greeting.connection();
    this.greeting = greeting;
    this.timing = timing;
    this.onOurTipAt = now;
    this.pollSentAt = now;
    this.progressAt = now;
  }

  /** The block that it calls its tip, if it has named one that we can place. */
  @Nullable ChainBlock tip() {
    return hasNamedTip() ? last : null;
  }

  private boolean hasNamedTip() {
    return tip == Tip.NAMED || tip == Tip.OUTDATED;
  }

  private void doubtTip() {
    tip = hasNamedTip() ? Tip.UNKNOWN : tip;
  }

  /** Whether it calls this block its tip, and has announced nothing since. */
  boolean confirms(ChainBlock block, Instant now) {
    return tip == Tip.NAMED
        && last != null
        && last.hash().equals(block.hash())
        && now.isBefore(confirmedUntil());
  }

  /** The time until which we rely on its last answer. */
  Instant confirmedUntil() {
    return knownAsOf.plus(timing.silence());
  }

  /** Whether a header from it now is news, rather than something that sat in a queue. */
  boolean isAttentive(Instant now) {
    return hasNamedTip() && now.isBefore(knownAsOf.plus(timing.attentive()));
  }

  /** Whether its last message of headers ended at this block only for lack of room. */
  boolean hasMoreHeadersAfter(ChainBlock block) {
    return tip == Tip.FURTHER_ON && last != null && last.hash().equals(block.hash());
  }

  /** Polls wait behind blocks, so on a slow line a rescan must let one through after each. */
  boolean hasRoomForOldBlock(Instant now) {
    return requested.size() < oldBlocksAtOnce && (oldBlocksAtOnce > 1 || isAttentive(now));
  }

  boolean hasAnswered() {
    return !isAwaiting(1);
  }

  /** Whether the poll with this number has yet to be answered. */
  boolean isAwaiting(long number) {
    return number > (poll == Poll.ANSWERED ? pollsSent : pollsSent - 1);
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
    pollSoon |= end == null ? poll != Poll.AWAITING_HEADERS : full;
    poll = poll == Poll.AWAITING_HEADERS ? Poll.AWAITING_PONG : poll;
    tip = end == null ? Tip.UNKNOWN : full ? Tip.FURTHER_ON : Tip.NAMED;
    if (end != null) {
      last = end;
    }
  }

  /** It has announced a block by its hash alone. */
  void announcedBlock() {
    tip = hasNamedTip() ? Tip.OUTDATED : tip;
    pollSoon = true;
  }

  /** Drops what it has told us, when the tree no longer holds that. */
  void forgetTip() {
    last = null;
    tip = Tip.UNKNOWN;
  }

  void madeProgress(Instant now) {
    progressAt = now;
  }

  /** Returns whether the pong answers our poll. */
  boolean ponged(long nonce) {
    if (nonce != pollsSent || poll == Poll.ANSWERED) {
      return false;
    }
    knownAsOf = pollSentAt;
    if (poll == Poll.AWAITING_HEADERS) {
      doubtTip();
    }
    poll = Poll.ANSWERED;
    return true;
  }

  /**
   * Whether a poll has gone unanswered for too long. An answer that is arriving slowly counts as
   * progress.
   */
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
    poll = forHeaders ? Poll.AWAITING_HEADERS : Poll.AWAITING_PONG;
    if (forHeaders) {
      pollSoon = false;
      connection.requestHeaders(
          tree.locator(last != null ? last : room ? tree.best() : tree.tip()));
    } else {
      doubtTip();
    }
    connection.ping(pollsSent);
  }
}
