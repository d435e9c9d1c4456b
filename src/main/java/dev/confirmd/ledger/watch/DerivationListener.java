package dev.confirmd.ledger.watch;

/** Receives progress while a descriptor's addresses are derived. It is called before each batch. */
public interface DerivationListener {
  void derived(int done, int wanted);
}
