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
 * <p>A restarted node takes connections before it has loaded its mempool, and announces nothing
 * that it loads. The repeats also show whether it answers at all: a list looks like any
 * announcement, but only a list names a transaction again.
 */
final class MempoolRepeats {
  private static final List<Duration> AFTER_THE_FIRST =
      List.of(Duration.ofSeconds(10), Duration.ofMinutes(3));

  /** No more of a longer list would be fetched. */
  private static final int MAX_REMEMBERED = TxRequests.MAX_WAITING;

  private enum Finding {
    NONE,
    ANSWERS,
    IGNORES
  }

  private final Deque<Instant> due = new ArrayDeque<>();
  private boolean begun;

  /** What it has announced since the last full reading began, for as long as that matters. */
  private @Nullable FingerprintTable announced;

  private @Nullable Instant listDueBy;

  /** Whether the list that is due must hold a transaction that we know. */
  private boolean listMustRepeat;

  private Finding finding = Finding.NONE;

  /** A full reading fetches everything again. */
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
      forgetAnnounced(); // What was no conflict before may be one now.
    }
  }

  private void forgetAnnounced() {
    announced = new FingerprintTable(0);
    listMustRepeat = false;
  }

  /** Takes an announcement, and leaves out what an earlier one had. */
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

  /** Call it while the peer is on our tip. A list may take as long as the patience. */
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
