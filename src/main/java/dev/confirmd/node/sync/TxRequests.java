package dev.confirmd.node.sync;

import static java.util.Objects.requireNonNull;

import dev.confirmd.node.p2p.PeerConnection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.bitcoinj.base.Sha256Hash;

/**
 * The transactions still to request from one peer. They are requested in batches, separated by a
 * ping (the barrier), so that a block never waits behind a whole mempool.
 */
final class TxRequests {
  private static final int BATCH = 1_000;

  /** Transactions beyond this limit are not fetched, and are first seen when they are mined. */
  static final int MAX_WAITING = 250_000;

  // In these maps, the value is true if the peer announced the transaction.
  private final Map<Sha256Hash, Boolean> waiting = new LinkedHashMap<>();
  private Map<Sha256Hash, Boolean> sentSinceBarrier = new HashMap<>();
  private Map<Sha256Hash, Boolean> sentBeforeBarrier = Map.of();

  void add(List<Sha256Hash> txids, boolean announced) {
    txids.stream()
        .limit(MAX_WAITING - waiting.size())
        .forEach(txid -> waiting.merge(txid, announced, Boolean::logicalOr));
  }

  void send(PeerConnection connection) {
    List<Sha256Hash> batch =
        waiting.keySet().stream().limit(BATCH - sentSinceBarrier.size()).toList();
    if (!batch.isEmpty()) {
      batch.forEach(
          txid ->
              sentSinceBarrier.merge(
                  txid, requireNonNull(waiting.remove(txid)), Boolean::logicalOr));
      connection.requestTransactions(batch);
    }
  }

  boolean areAllSent() {
    return waiting.isEmpty();
  }

  /** False if the peer sent the transaction only because we requested it, without announcing it. */
  boolean wasAnnounced(Sha256Hash txid) {
    Boolean before = sentBeforeBarrier.get(txid);
    Boolean since = sentSinceBarrier.get(txid);
    return (before == null && since == null)
        || (before != null && before)
        || (since != null && since);
  }

  /**
   * Whether the batch is full, so that a ping must be sent before more requests. A ping is sent
   * only after the previous ping's pong.
   */
  boolean needsBarrier() {
    return sentSinceBarrier.size() == BATCH;
  }

  void barrierSent() {
    sentBeforeBarrier = sentSinceBarrier;
    sentSinceBarrier = new HashMap<>();
  }
}
