package dev.confirmd.engine.watches;

import dev.confirmd.bitcoin.FingerprintTable;
import dev.confirmd.bitcoin.Script;
import dev.confirmd.ledger.payment.Lookup;
import dev.confirmd.ledger.watch.DepositAddress;
import dev.confirmd.store.tables.Addresses;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * Finds the deposit address that has a script. There may be millions, so they stay in the store,
 * and their watches recognise their scripts. Only the scripts of removed watches are kept here,
 * since a customer may pay an old address at any time.
 */
public final class DepositAddresses {
  private final Addresses stored;
  private final Lookup<Script, DepositAddress> byScript;
  private FingerprintTable unwatched = new FingerprintTable(0);
  private boolean any;

  public DepositAddresses(Addresses stored) {
    this.stored = stored;
    this.byScript = new Lookup<>(stored::at);
    this.any = stored.newest().isPresent();
  }

  /** Call this after stored watches have been removed. */
  public void watchesChanged() {
    unwatched = new FingerprintTable(0);
    stored.forEachUnwatched(script -> unwatched.add(script.fingerprint()));
  }

  /** Call this after an address has been stored. */
  public void added() {
    any = true;
  }

  /** False means that no deposit address of a removed watch has a script with this fingerprint. */
  boolean mayHaveUnwatched(long fingerprint) {
    return unwatched.contains(fingerprint);
  }

  public Optional<DepositAddress> at(Script script) {
    return any ? byScript.find(script) : Optional.empty();
  }

  /**
   * Has {@link #at} read the addresses of these scripts together, and keep them until {@link
   * #forget}.
   */
  public void expect(Supplier<Stream<Script>> scripts) {
    byScript.expect(scripts);
  }

  public void forget() {
    byScript.forget();
  }
}
