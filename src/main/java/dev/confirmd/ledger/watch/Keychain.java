package dev.confirmd.ledger.watch;

import dev.confirmd.bitcoin.Script;
import dev.confirmd.wallet.descriptor.Descriptor;
import java.util.List;
import java.util.Optional;

/** One descriptor's scripts from index 0, as far as they have been derived. */
final class Keychain {
  /**
   * Scripts are derived in batches of this size, so that a million of them are never in memory as
   * objects at once.
   */
  private static final int BATCH = 10_000;

  private static final int LEAST_RESERVE = 100;

  private final Descriptor descriptor;
  private final DerivationListener progress;
  private final PackedScripts scripts;
  private int saved;
  private int reserve = LEAST_RESERVE;
  private int nextUnused;
  private int nextUnpaid;
  private int skipsDue;
  private int eachSkip = WatchIndex.LEAST_SKIP;
  private int walletGap;

  Keychain(Descriptor descriptor, Optional<DerivedScripts> stored, DerivationListener progress) {
    this.descriptor = descriptor;
    this.progress = progress;
    scripts = stored.map(DerivedScripts::scripts).orElseGet(PackedScripts::new);
    nextUnused = stored.map(DerivedScripts::nextUnused).orElse(0);
    nextUnpaid = stored.map(DerivedScripts::nextUnpaid).orElse(0);
    skipsDue = stored.map(DerivedScripts::skipsDue).orElse(0);
    walletGap = stored.map(DerivedScripts::walletGap).orElse(0);
    saved = scripts.size();
  }

  /**
   * Adds scripts that another thread has derived, if they continue the present scripts without a
   * gap.
   */
  void offer(int from, List<Script> more) {
    if (from <= scripts.size() && from + more.size() > scripts.size()) {
      more.subList(scripts.size() - from, more.size()).forEach(scripts::add);
    }
  }

  /** Returns all the scripts, after deriving any of the first {@code count} that are missing. */
  PackedScripts atLeast(int count) {
    while (scripts.size() < count) {
      progress.derived(scripts.size(), count);
      descriptor
          .scripts(scripts.size(), Math.min(count, scripts.size() + BATCH))
          .forEach(scripts::add);
    }
    return scripts;
  }

  Descriptor descriptor() {
    return descriptor;
  }

  int size() {
    return scripts.size();
  }

  /** How many scripts to have ready past a window with this gap. */
  int reserve(int gap) {
    return Math.min(gap, reserve);
  }

  /**
   * Enlarges the reserve after a window ran short by this many scripts, since that may happen
   * again.
   */
  void fellShortBy(int count) {
    reserve = Math.max(reserve, 2 * count);
  }

  Script script(int index) {
    return atLeast(index + 1).get(index);
  }

  int nextUnused() {
    return nextUnused;
  }

  int nextUnpaid() {
    return nextUnpaid;
  }

  /** Records that an address was issued or paid, and returns whether that changes anything. */
  boolean use(int index, boolean paid) {
    boolean news = index >= (paid ? nextUnpaid : nextUnused);
    nextUnused = Math.max(nextUnused, index + 1);
    nextUnpaid = paid ? Math.max(nextUnpaid, index + 1) : nextUnpaid;
    return news;
  }

  /** How many indexes are still to be skipped after a restore. */
  int skip() {
    return skipsDue * eachSkip;
  }

  void scheduleSkips(int restores) {
    skipsDue = restores;
  }

  /**
   * Makes each skip at least twice this run of unpaid addresses, since the invoices that a restore
   * lost may have left an even longer run.
   */
  void planSkip(int unpaidRun) {
    eachSkip = Math.max(eachSkip, 2 * unpaidRun);
  }

  void skipped() {
    skipsDue = 0;
  }

  void walletNeeds(int gap) {
    walletGap = Math.max(walletGap, gap);
  }

  boolean hasUnsavedScripts() {
    return saved < scripts.size();
  }

  void saved() {
    saved = scripts.size();
  }

  DerivedScripts unsaved() {
    return new DerivedScripts(
        descriptor.identity(),
        saved,
        scripts.from(saved),
        nextUnused,
        nextUnpaid,
        skipsDue,
        walletGap);
  }
}
