package dev.confirmd.testing;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.wallet.descriptor.Address;
import org.bitcoinj.base.BitcoinNetwork;
import org.bitcoinj.base.ScriptType;
import org.bitcoinj.crypto.ChildNumber;
import org.bitcoinj.crypto.DeterministicKey;
import org.bitcoinj.crypto.HDKeyDerivation;
import org.bitcoinj.crypto.HDPath;
import org.bitcoinj.crypto.LazyECPoint;

/** A regtest wallet. It finds its addresses from its private keys, which confirmd never could. */
public final class Wallet {
  private static final DeterministicKey ACCOUNT =
      HDKeyDerivation.createMasterPrivateKey(new byte[16]);

  public static final String TPUB = ACCOUNT.serializePubB58(BitcoinNetwork.REGTEST);

  /** The same key as a wallet exports it, where {@link #TPUB} says that it is a master key. */
  public static final String ACCOUNT_TPUB =
      new DeterministicKey(
              HDPath.parsePath("M/84H/1H/0H"),
              ACCOUNT.getChainCode(),
              new LazyECPoint(ACCOUNT.getPubKey()),
              null,
              3,
              1)
          .serializePubB58(BitcoinNetwork.REGTEST);

  public static final String TPRV = ACCOUNT.serializePrivB58(BitcoinNetwork.REGTEST);
  public static final String DESCRIPTOR = "wpkh(" + TPUB + "/0/*)";

  private Wallet() {}

  public static Address address(int index) {
    DeterministicKey key =
        HDKeyDerivation.deriveChildKey(HDKeyDerivation.deriveChildKey(ACCOUNT, 0), index);
    return Address.parse(
        key.toAddress(ScriptType.P2WPKH, BitcoinNetwork.REGTEST).toString(), Network.REGTEST);
  }

  /** A different key for each number, as hexadecimal or as an account's tpub. */
  public static String key(int number, boolean extended) {
    DeterministicKey key = HDKeyDerivation.deriveChildKey(ACCOUNT, new ChildNumber(number, true));
    return extended ? key.serializePubB58(BitcoinNetwork.REGTEST) : key.getPublicKeyAsHex();
  }

  /** A payment to one of its addresses, from a coin of that address's own. */
  public static RawTx payment(int index) {
    return Coins.spend(Coins.coin(5000 + index), Coins.to(address(index), 10_000));
  }

  /** The configuration's line for a watch of it, with these further keys. */
  public static String watch(String more) {
    return "watches: [{id: shop, descriptor: '" + DESCRIPTOR + "', " + more + "}]\n";
  }
}
