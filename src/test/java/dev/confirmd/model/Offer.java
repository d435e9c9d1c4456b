package dev.confirmd.model;

import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.wallet.descriptor.Address;
import java.util.List;

/** The truth about one transaction to the shop's wallet in a model test, which pays in output 0. */
final class Offer {
  final RawTx tx;

  /** Its place among all transactions. */
  final int number;

  /**
   * The invoice whose customer made it. Null for a stranger's money, and for the merchant's own.
   */
  final Order order;

  /** It and all the others that spend the same coin, oldest first. */
  final List<Offer> versions;

  final boolean merchants;

  /** How much of it the daemon is bound to know to have been offered in time. */
  long surelyTimely;

  /** For the merchant's own, whether the daemon is bound to know it for that before it is safe. */
  boolean recognisable;

  /** Whether the daemon is known to hold it as a live payment. */
  boolean held;

  /** Whether it has moved in a way that the daemon may have missed. */
  boolean elusive;

  /** Whether it has left a block or the mempool since the last backup, which may not know of it. */
  boolean movedSinceBackup;

  boolean heldInBackup;

  Offer(RawTx tx, int number, Order order, List<Offer> versions, boolean merchants) {
    this.tx = tx;
    this.number = number;
    this.order = order;
    this.versions = versions;
    this.merchants = merchants;
    versions.add(this);
  }

  String id() {
    return tx.output(0).toString();
  }

  long sats() {
    return tx.tx().outputs().get(0).sats();
  }

  boolean pays(Address address) {
    return tx.tx().outputs().get(0).script().equals(address.script());
  }
}
