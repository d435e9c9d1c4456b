package dev.confirmd.ledger.payment;

import java.time.Instant;
import java.util.List;

/**
 * A few mined dust outputs that are not payments yet. They are from one transaction, and share
 * their script and terms.
 *
 * @param outputs in the transaction's order
 * @param height the height of their block
 * @param minedBy the earlier of that block's header time and arrival
 * @param dueHeight the tip height at which they are to become payments
 */
public record DeferredDust(
    List<ReceivedOutput> outputs, int height, Instant minedBy, int dueHeight) {
  /**
   * The first output, which supplies the fields that all the outputs share. Its id identifies the
   * group.
   */
  public ReceivedOutput first() {
    return outputs.get(0);
  }

  public long sats() {
    return outputs.stream().mapToLong(ReceivedOutput::sats).sum();
  }

  DeferredDust dueAt(int newHeight) {
    return new DeferredDust(outputs, height, minedBy, newHeight);
  }
}
