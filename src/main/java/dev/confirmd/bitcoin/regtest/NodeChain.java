package dev.confirmd.bitcoin.regtest;

import com.google.common.primitives.Bytes;
import dev.confirmd.bitcoin.Block;
import dev.confirmd.bitcoin.Frames;
import dev.confirmd.bitcoin.Header;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.bitcoin.Script;
import dev.confirmd.bitcoin.Tx;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.IntStream;
import org.bitcoinj.base.Sha256Hash;
import org.jspecify.annotations.Nullable;

/** A node's best chain and mempool, which can be forked at will. It validates nothing. */
public final class NodeChain {
  private static final int MAX_HEADERS = 2000;
  private static final Tx.Output MINER = new Tx.Output(50_0000_0000L, Script.fromHex("51"));

  private final int rootHeight;
  private final List<Header> headers = new ArrayList<>();
  private final Map<Sha256Hash, Integer> heights = new HashMap<>();
  private final Map<Sha256Hash, byte[]> blocks = new HashMap<>();
  private final Map<Sha256Hash, RawTx> mempool = new LinkedHashMap<>();
  private int mined;

  /** A regtest chain at its genesis block. */
  public NodeChain() {
    this(Network.REGTEST.genesis(), 0);
  }

  public NodeChain(Header root, int rootHeight) {
    this.rootHeight = rootHeight;
    headers.add(root);
    heights.put(root.hash(), rootHeight);
  }

  public synchronized int height() {
    return rootHeight + headers.size() - 1;
  }

  public synchronized Header tip() {
    return headers.get(headers.size() - 1);
  }

  /**
   * Extends the chain by a header, and stores its block.
   *
   * @param block the block in wire format, or null for a block that the node cannot serve
   */
  public synchronized void append(Header header, byte @Nullable [] block) {
    headers.add(header);
    heights.put(header.hash(), height());
    if (block != null) {
      blocks.put(header.hash(), block);
    }
  }

  /** Mines a regtest block. Unless the first transaction is a coinbase, one is put before it. */
  public synchronized Header mine(Instant time, List<RawTx> transactions) {
    List<RawTx> all = new ArrayList<>(transactions);
    if (all.isEmpty() || !all.get(0).tx().isCoinbase()) {
      all.add(0, RawTx.of(List.of(Outpoint.NOTHING), List.of(MINER), ++mined));
    }
    Sha256Hash merkleRoot = Block.merkleRoot(all.stream().map(RawTx::txid).toList());
    List<Instant> recent =
        headers.subList(Math.max(0, headers.size() - 11), headers.size()).stream()
            .map(Header::time)
            .sorted()
            .toList();
    Instant stamp = Collections.max(List.of(time, recent.get(recent.size() / 2).plusSeconds(1)));
    Header header = solve(tip().hash(), merkleRoot, stamp);
    append(
        header,
        Bytes.concat(header.serialize(), Frames.list(all.stream().map(RawTx::serialize).toList())));
    all.forEach(tx -> mempool.remove(tx.txid()));
    return header;
  }

  /** A header with the work that regtest asks for. */
  public static Header solve(Sha256Hash parent, Sha256Hash merkleRoot, Instant time) {
    return IntStream.iterate(0, nonce -> nonce + 1)
        .mapToObj(
            nonce ->
                Header.of(
                    0x20000000, parent, merkleRoot, time, Network.REGTEST.easiestBits(), nonce))
        .filter(Header::meetsTarget)
        .findFirst()
        .orElseThrow();
  }

  /** Makes the blocks above this height stale. They can still be fetched by their hashes. */
  public synchronized void rewind(int height) {
    while (height() > height) {
      heights.remove(headers.remove(headers.size() - 1).hash());
    }
  }

  /** Puts a transaction in the mempool, in place of any that spends the same output. */
  public synchronized void accept(RawTx tx) {
    mempool
        .values()
        .removeIf(other -> !Collections.disjoint(other.tx().inputs(), tx.tx().inputs()));
    mempool.put(tx.txid(), tx);
  }

  public synchronized void setMempool(List<RawTx> transactions) {
    mempool.clear();
    transactions.forEach(tx -> mempool.put(tx.txid(), tx));
  }

  public synchronized List<Sha256Hash> mempool() {
    return List.copyOf(mempool.keySet());
  }

  public synchronized Optional<RawTx> transaction(Sha256Hash txid) {
    return Optional.ofNullable(mempool.get(txid));
  }

  public synchronized Optional<byte[]> block(Sha256Hash hash) {
    return Optional.ofNullable(blocks.get(hash));
  }

  /** The answer to {@code getheaders}: what follows the first hash that is in the best chain. */
  public synchronized List<Header> headersAfter(List<Sha256Hash> locator) {
    int from =
        locator.stream().map(heights::get).filter(Objects::nonNull).findFirst().orElse(rootHeight)
            - rootHeight
            + 1;
    return List.copyOf(headers.subList(from, Math.min(headers.size(), from + MAX_HEADERS)));
  }
}
