package dev.confirmd.node.sync;

import dev.confirmd.bitcoin.Fingerprint;
import dev.confirmd.bitcoin.FingerprintTable;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import org.bitcoinj.base.Sha256Hash;
import org.jspecify.annotations.Nullable;

/**
 * Asks one peer for its mempool a few more times, and fetches only what is new.
 *
 * <p>A restarted node accepts connections before it has loaded its mempool, and does not announce
 * the transactions that it loads. The repeats also show whether the node answers such requests at
 * all: a mempool list looks like any other announcement, but only a list repeats a transaction.
 */
final class MempoolRepeats {
  private static final List<Duration> AFTER_THE_FIRST =
      List.of(Duration.ofSeconds(10), Duration.ofMinutes(3));

  /** Remembering more is useless, since {@link TxRequests} would not fetch them. */
  private static final int MAX_REMEMBERED = TxRequests.MAX_WAITING;

  private enum Finding {
    NONE,
    ANSWERS,
    IGNORES
  }

  private final Deque<Instant> due = new ArrayDeque<>();
  private boolean begun;

  /** The txids announced since the last full reading began; null when no longer needed. */
  private @Nullable FingerprintTable announced;

  private @Nullable Instant listDueBy;

  /** Whether the awaited list, if the peer sends one, must repeat a known transaction. */
  private boolean listMustRepeat;

  private Finding finding = Finding.NONE;

  /** Called when a full reading starts, which must fetch every transaction again. */
  void readingBegan(Instant now) {
    if (!begun) {
      AFTER_THE_FIRST.forEach(wait -> due.add(now.plus(wait)));
      begun = true;
    }
    forgetAnnounced();
  }

  void blockCame(boolean reorganised) {
    listMustRepeat = false;
    if (reorganised && announced != null) {
      forgetAnnounced(); // An ignored transaction may be a conflict now.
    }
  }

  private void forgetAnnounced() {
    announced = new FingerprintTable(0);
    listMustRepeat = false;
  }

  /**
   * Records announced txids, and returns those to fetch. While a repeated list is awaited, txids
   * that were announced earlier are left out.
   */
  List<Sha256Hash> newAmong(List<Sha256Hash> txids) {
    FingerprintTable known = announced;
    if (known == null) {
      return txids;
    }
    List<Sha256Hash> fresh =
        txids.stream().filter(txid -> !known.contains(Fingerprint.of(txid))).toList();
    fresh.stream()
        .limit(MAX_REMEMBERED - known.size())
        .forEach(txid -> known.add(Fingerprint.of(txid)));
    if (fresh.size() < txids.size()) {
      finding = Finding.ANSWERS;
    }
    return listDueBy == null ? txids : fresh;
  }

  /**
   * Repeats the request if that is due. Call this only while the peer is on our tip.
   *
   * @param patience how long to wait for a list
   */
  void proceed(ConnectedPeer connected, Duration patience, Instant now) {
    if (listDueBy != null && !now.isBefore(listDueBy)) {
      listDueBy = null;
      finding = listMustRepeat && finding == Finding.NONE ? Finding.IGNORES : finding;
    }
    boolean canTell = announced != null && announced.size() > 0 && connected.mempool.hasShownAny();
    boolean scheduled = due.removeIf(time -> !now.isBefore(time));
    if (scheduled || (due.isEmpty() && listDueBy == null && finding == Finding.NONE && canTell)) {
      listDueBy = now.plus(patience);
      listMustRepeat = canTell;
      connected.connection.requestMempool();
    } else if (due.isEmpty() && listDueBy == null && finding != Finding.NONE) {
      announced = null;
    }
  }

  boolean isAnswered() {
    return finding == Finding.ANSWERS;
  }

  boolean isIgnored() {
    return finding == Finding.IGNORES;
  }
}
