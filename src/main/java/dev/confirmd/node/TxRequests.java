package dev.confirmd.node;

import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.bitcoinj.base.Sha256Hash;

/**
 * The transactions still to ask one peer for. They go a batch at a time, so that a block never
 * waits behind a whole mempool.
 */
final class TxRequests {
  private static final int BATCH = 1_000;

  /** Past this many, a transaction is left until it is mined. */
  private static final int MAX_WAITING = 250_000;

  private final Set<Sha256Hash> waiting = new LinkedHashSet<>();
  private int sentSinceBarrier;

  void add(List<Sha256Hash> txids) {
    txids.stream().limit(MAX_WAITING - waiting.size()).forEach(waiting::add);
  }

  void send(Link link) {
    List<Sha256Hash> batch = waiting.stream().limit(BATCH - sentSinceBarrier).toList();
    if (!batch.isEmpty()) {
      batch.forEach(waiting::remove);
      sentSinceBarrier += batch.size();
      link.requestTransactions(batch);
    }
  }

  /** Whether no more may go until a ping has. The next ping waits for that one's pong. */
  boolean needsBarrier() {
    return sentSinceBarrier == BATCH;
  }

  void barrierSent() {
    sentSinceBarrier = 0;
  }
}
