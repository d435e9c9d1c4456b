package dev.confirmd.testing;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.bitcoin.Tx;
import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.wallet.descriptor.Address;
import java.nio.ByteBuffer;
import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;
import org.bitcoinj.base.BitcoinNetwork;
import org.bitcoinj.base.SegwitAddress;
import org.bitcoinj.base.Sha256Hash;

/** Made-up regtest addresses and transactions. */
public final class Coins {
  public static final Address TILL = address(1);
  public static final Address KIOSK = address(2);
  public static final Address STALL = address(3);
  public static final Address PAYER = address(9);

  private Coins() {}

  public static Address address(int number) {
    byte[] hash = ByteBuffer.allocate(20).putInt(number).array();
    return Address.parse(
        SegwitAddress.fromHash(BitcoinNetwork.REGTEST, hash).toString(), Network.REGTEST);
  }

  /** An output of a transaction from long ago. */
  public static Outpoint coin(int number) {
    return new Outpoint(Sha256Hash.of(ByteBuffer.allocate(4).putInt(number).array()), 0);
  }

  public static Tx.Output to(Address address, long sats) {
    return new Tx.Output(sats, address.script());
  }

  public static RawTx spend(Outpoint input, Tx.Output... outputs) {
    return RawTx.of(List.of(input), List.of(outputs));
  }

  /** Pays the till from one coin. */
  public static RawTx payment(int coin, long sats) {
    return spend(coin(coin), to(TILL, sats));
  }

  /** The least that Bitcoin Core relays to these addresses. */
  public static final long DUST = 294;

  /**
   * Spends a coin on so many dust outputs, and then on any others. Each version conflicts with the
   * rest.
   */
  public static RawTx dust(
      Outpoint coin, Address address, int outputs, int version, Tx.Output... others) {
    return RawTx.of(
        List.of(coin),
        Stream.concat(Collections.nCopies(outputs, to(address, DUST)).stream(), Stream.of(others))
            .toList(),
        version);
  }
}
