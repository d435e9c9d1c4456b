package dev.confirmd.payment;

import dev.confirmd.bitcoin.Outpoint;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.bitcoinj.base.Sha256Hash;

/** The payments as last committed. The ledger holds only those in flight, and asks for the rest. */
public interface PaymentArchive {
  /** Every transaction with a payment in flight. */
  List<StoredTx> inFlight();

  /** The ids of those that pay an invoice at an address which another transaction has paid too. */
  List<Sha256Hash> inFlightToReusedInvoiceAddresses();

  /** The ids of the transactions whose payments are lost. */
  Set<Sha256Hash> lost();

  /** Every transaction whose block is above this height. */
  List<StoredTx> minedAbove(int height);

  Optional<StoredTx> find(Sha256Hash txid);

  Optional<Payment> find(Outpoint id);
}
