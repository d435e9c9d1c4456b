package dev.confirmd.bitcoin;

import java.time.Instant;
import java.util.Locale;
import org.bitcoinj.base.Sha256Hash;

/** A Bitcoin network and its constants, which are those of Bitcoin Core's chain parameters. */
public enum Network {
  MAINNET(0xf9beb4d9, 8333, "bc", 1231006505, 0x1d00ffff, 2083236893),
  TESTNET3(0x0b110907, 18333, "tb", 1296688602, 0x1d00ffff, 414098458),
  TESTNET4(0x1c163f28, 48333, "tb", 1714777860, 0x1d00ffff, 393743547),
  SIGNET(0x0a03cf40, 38333, "tb", 1598918400, 0x1e0377ae, 52613770),
  REGTEST(0xfabfb5da, 18444, "bcrt", 1296688602, 0x207fffff, 2);

  private final int magic;
  private final int port;
  private final String addressPrefix;
  private final int genesisTime;
  private final int easiestBits;
  private final int genesisNonce;

  Network(
      int magic,
      int port,
      String addressPrefix,
      int genesisTime,
      int easiestBits,
      int genesisNonce) {
    this.magic = magic;
    this.port = port;
    this.addressPrefix = addressPrefix;
    this.genesisTime = genesisTime;
    this.easiestBits = easiestBits;
    this.genesisNonce = genesisNonce;
  }

  /** The name that users type. */
  public String id() {
    return name().toLowerCase(Locale.ROOT);
  }

  /** The four bytes that open every P2P message, big-endian. */
  public int magic() {
    return magic;
  }

  /** The default P2P port. */
  public int port() {
    return port;
  }

  /** The human-readable part of a segwit address. */
  public String addressPrefix() {
    return addressPrefix;
  }

  /** The easiest target that a block may have, in compact form. */
  public int easiestBits() {
    return easiestBits;
  }

  public Header genesis() {
    Sha256Hash merkleRoot =
        Sha256Hash.wrap(
            this == TESTNET4
                ? "7aa0a7ae1e223414cb807e40cd57e667b718e42aaf9306db9102fe28912b7b4e"
                : "4a5e1e4baab89f3a32518a88c31bc87f618f76673e2cc77ab2127b7afdeda33b");
    return Header.of(
        1,
        Sha256Hash.ZERO_HASH,
        merkleRoot,
        Instant.ofEpochSecond(genesisTime),
        easiestBits,
        genesisNonce);
  }

  /**
   * Whether a block that is stamped 20 minutes after its parent may have the least difficulty.
   * Miners on such a network stamp blocks as far ahead as the nodes allow.
   */
  public boolean hasEasyBlocks() {
    return this == TESTNET3 || this == TESTNET4;
  }
}
