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
 * polled for its tip. Each poll ends in a ping. Nodes answer in order, so the pong shows how recent
 * our knowledge is, and which earlier requests will never be answered.
 */
final class ConnectedPeer {

  /** A block that we have asked for, and the number of the last poll sent before. */
  record Request(Instant at, long afterPoll) {}

  /** What the last header that the peer sent says about its tip. */
  private enum Tip {
    /** The peer has named no tip that connects to our tree, or did not repeat it when polled. */
    UNKNOWN,
    /** The peer's last message was full, so it has more headers. */
    FURTHER_ON,
    /** The last header is the peer's tip. */
    NAMED,
    /** The last header was the peer's tip, but it has since announced a block by hash. */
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

  /** The blocks that the peer did not send when asked, with the time of the latest failure. */
  final Map<Sha256Hash, Instant> lacking = new HashMap<>();

  final TxRequests transactions = new TxRequests();
  final MempoolReading mempool = new MempoolReading();
  final MempoolRepeats repeats = new MempoolRepeats();

  /** The last header from the peer that connects to our tree. */
  @Nullable ChainBlock last;

  /** When the peer was last seen on our tip, or else when it connected. */
  Instant onOurTipAt;

  /** The height of the lowest old block that the peer has served. */
  int oldestServed = Integer.MAX_VALUE;

  /** How many rescan blocks may be requested at once. It grows while blocks arrive promptly. */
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

  /** The peer's tip, or null unless it has named a tip that connects to our tree. */
  @Nullable ChainBlock tip() {
    return hasNamedTip() ? last : null;
  }

  private boolean hasNamedTip() {
    return tip == Tip.NAMED || tip == Tip.OUTDATED;
  }

  private void doubtTip() {
    tip = hasNamedTip() ? Tip.UNKNOWN : tip;
  }

  /** Whether the peer has recently named this block as its tip, and has announced none since. */
  boolean confirms(ChainBlock block, Instant now) {
    return tip == Tip.NAMED
        && last != null
        && last.hash().equals(block.hash())
        && now.isBefore(confirmedUntil());
  }

  /** The time until which we rely on the peer's last answer. */
  Instant confirmedUntil() {
    return knownAsOf.plus(timing.silence());
  }

  /**
   * Whether the peer has answered recently enough that a header from it now is fresh, and was not
   * delayed in a queue.
   */
  boolean isAttentive(Instant now) {
    return hasNamedTip() && now.isBefore(knownAsOf.plus(timing.attentive()));
  }

  /** Whether the peer's last {@code headers} message was full and ended at this block. */
  boolean hasMoreHeadersAfter(ChainBlock block) {
    return tip == Tip.FURTHER_ON && last != null && last.hash().equals(block.hash());
  }

  /**
   * Whether another rescan block may be requested. Poll answers queue behind blocks, so on a slow
   * connection a rescan must let a poll through after each block.
   */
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

  /** Makes the next poll go out without delay, and returns its number. */
  long pollSoon() {
    pollSoon = true;
    return pollsSent + 1;
  }

  /**
   * Records a {@code headers} message.
   *
   * @param end its last header, or null if the message was empty or did not connect to our tree
   */
  void sentHeaders(@Nullable ChainBlock end, boolean full) {
    // Poll at once after a full message, or after an announcement that does not connect. If a
    // poll's own answer does not connect, polling again would not help.
    pollSoon |= end == null ? poll != Poll.AWAITING_HEADERS : full;
    poll = poll == Poll.AWAITING_HEADERS ? Poll.AWAITING_PONG : poll;
    tip = end == null ? Tip.UNKNOWN : full ? Tip.FURTHER_ON : Tip.NAMED;
    if (end != null) {
      last = end;
    }
  }

  /** Records that the peer announced a block by hash only. */
  void announcedBlock() {
    tip = hasNamedTip() ? Tip.OUTDATED : tip;
    pollSoon = true;
  }

  /** Forgets the peer's tip, after the tree has dropped its side headers. */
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
   * Sends a poll if one is due.
   *
   * @param room whether the tree has room for more headers. If not, the poll is only a ping, unless
   *     we do not yet know that the peer has the next blocks. In that case it requests headers that
   *     we already hold, to find out.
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
