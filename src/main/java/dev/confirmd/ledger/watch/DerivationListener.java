package dev.confirmd.ledger.watch;

/** Is told as a descriptor's addresses are derived, before each batch. */
public interface DerivationListener {
  void derived(int done, int wanted);
}
