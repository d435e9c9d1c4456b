package dev.confirmd.engine.step;

import com.google.common.collect.Lists;
import dev.confirmd.bitcoin.Tx;
import dev.confirmd.ledger.payment.PaymentLedger;
import dev.confirmd.node.p2p.PeerEvent;
import dev.confirmd.node.sync.PeerSync;
import java.util.ArrayList;
import java.util.List;

/**
 * Passes on the peers' messages in their order. Transactions that come one after another wait for
 * each other, so that the ledger can read what they need in the same few queries.
 */
final class Inbox {
  /** Roughly how much memory the waiting transactions may take. */
  private static final int MAX_BYTES = 2_000_000;

  private static final int BYTES_PER_INPUT_OR_OUTPUT = 100;

  private final PeerSync sync;
  private final PaymentLedger ledger;
  private final List<PeerEvent.GotTx> waiting = new ArrayList<>();
  private long bytes;

  Inbox(PeerSync sync, PaymentLedger ledger) {
    this.sync = sync;
    this.ledger = ledger;
  }

  void add(PeerEvent event) {
    if (event instanceof PeerEvent.GotTx got) {
      waiting.add(got);
      bytes += sizeOf(got.tx());
      if (bytes >= MAX_BYTES) {
        flush();
      }
    } else {
      flush();
      sync.handle(event);
    }
  }

  /** Passes on the transactions that are waiting. */
  void flush() {
    if (!waiting.isEmpty()) {
      ledger.seeing(
          Lists.transform(waiting, PeerEvent.GotTx::tx), () -> waiting.forEach(sync::handle));
      waiting.clear();
      bytes = 0;
    }
  }

  private static long sizeOf(Tx tx) {
    long size = (long) BYTES_PER_INPUT_OR_OUTPUT * (tx.inputs().size() + tx.outputs().size());
    for (Tx.Output output : tx.outputs()) {
      size += output.script().length();
    }
    return size;
  }
}
