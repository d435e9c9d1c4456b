package dev.confirmd.wallet.descriptor;

/** Why a watch's addresses may not be those that its wallet shows. The names are stored. */
public enum Doubt {
  PLAIN_XPUB("A plain xpub is read as legacy, but many wallets export one for a segwit account"),
  NO_PATH("It has no *, so it is one address, but a wallet's receive descriptor ends in /0/*"),
  CHANGE_PATH("It ends in /1/*, which is a wallet's change, and change is not income"),
  MASTER_KEY("It has a master key, but wallets take their addresses from an account's key"),
  ODD_DEPTH("Its path has one step more or less than wallets use with such a key"),
  ONE_OF_SEVERAL("The export has several accounts, and native segwit was taken");

  private final String cause;

  Doubt(String cause) {
    this.cause = cause;
  }

  public String cause() {
    return cause;
  }

  /** Whether it is likely that the wallet shows none of the money. */
  public boolean isGrave() {
    return this != ONE_OF_SEVERAL;
  }

  public String warning() {
    return cause
        + (isGrave()
            ? ". The wallet may not show these payments. Set"
            : ". To choose or confirm one, set")
        + " the watch's first_address to a receive address from the wallet";
  }
}
