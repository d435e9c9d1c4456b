package dev.confirmd.ledger.payment;

import dev.confirmd.bitcoin.Outpoint;
import java.util.List;
import java.util.Map;
import org.bitcoinj.base.Sha256Hash;
import org.jspecify.annotations.Nullable;

/**
 * What one step did, to be committed as a whole.
 *
 * @param claims the transactions that are new or have more claims; see {@link StoredTx}
 * @param events in the order in which the shop should hear them
 */
public record PaymentChanges(
    List<Change> payments,
    Map<Sha256Hash, Map<Outpoint, Sha256Hash>> claims,
    Dust dust,
    List<PaymentEvent> events) {
  public static final PaymentChanges NONE =
      new PaymentChanges(List.of(), Map.of(), Dust.NONE, List.of());

  /** The deferred dust to delete, and the dust to insert afterwards. */
  public record Dust(List<DeferredDust> removed, List<DeferredDust> added) {
    public static final Dust NONE = new Dust(List.of(), List.of());

    boolean isEmpty() {
      return removed.isEmpty() && added.isEmpty();
    }
  }

  /** A payment before and after the step. {@code before} is null for a new payment. */
  public record Change(@Nullable Payment before, Payment after) {}

  public boolean isEmpty() {
    return payments.isEmpty() && claims.isEmpty() && dust.isEmpty() && events.isEmpty();
  }
}
