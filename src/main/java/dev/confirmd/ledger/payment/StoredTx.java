package dev.confirmd.ledger.payment;

import com.google.common.collect.Maps;
import dev.confirmd.bitcoin.Outpoint;
import java.util.List;
import java.util.Map;
import org.bitcoinj.base.Sha256Hash;

/**
 * A transaction that pays us, as it is stored.
 *
 * @param claims the outputs spent by this transaction or by an ancestor that could still be undone,
 *     each mapped to the id of its spender. Any other transaction that spends one is a conflict.
 */
public record StoredTx(Sha256Hash txid, Map<Outpoint, Sha256Hash> claims, List<Payment> payments) {
  /** The outputs that a transaction itself spends, without those that its ancestors spend. */
  public static List<Outpoint> inputsAmong(Map<Outpoint, Sha256Hash> claims, Sha256Hash txid) {
    return List.copyOf(Maps.filterValues(claims, txid::equals).keySet());
  }
}
