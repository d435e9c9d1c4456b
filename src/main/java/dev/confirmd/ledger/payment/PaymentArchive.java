package dev.confirmd.ledger.payment;

import dev.confirmd.bitcoin.Outpoint;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.bitcoinj.base.Sha256Hash;

/** The payments as last committed. The ledger holds only those in flight, and asks for the rest. */
public interface PaymentArchive {
  /** Every transaction with a payment in flight. */
  List<StoredTx> inFlight();

  /** The ids of the in-flight transactions that were stored in a data format before 9. */
  List<Sha256Hash> inFlightFromOlderFormats();

  /** The ids of the transactions whose payments are lost. */
  Set<Sha256Hash> lost();

  /** Every transaction whose block is above this height. */
  List<StoredTx> minedAbove(int height);

  /** The released money in the blocks above this height. */
  ReleasedSums releasedAbove(int height);

  /** Those of these transactions that have payments. */
  Map<Sha256Hash, StoredTx> transactions(Set<Sha256Hash> txids);

  /** Those of these outputs that are payments. */
  Map<Outpoint, Payment> payments(Set<Outpoint> ids);

  /** The oldest payments, in any state, to each of these addresses that has any. */
  Map<String, List<Payment>> firstAt(Set<String> addresses, int limit);

  /** How many payments to each address are unconfirmed or lost. It stops counting at the limit. */
  Map<String, Integer> countUnmined(Set<String> addresses, int limit);

  /**
   * How many dust payments to each address are confirming or safe. It stops counting at the limit.
   */
  Map<String, Integer> countMinedDust(Set<String> addresses, int limit);

  /**
   * The outputs that a stored transaction spends. The transaction may have only deferred dust, and
   * no payment.
   */
  List<Outpoint> inputsOf(Sha256Hash txid);
}
