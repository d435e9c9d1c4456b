package dev.confirmd.daemon;

import dev.confirmd.bitcoin.Header;
import dev.confirmd.regtest.RawTx;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.bitcoinj.base.Sha256Hash;

/**
 * The truth in a model test: every transaction and block that was ever made, with the times at
 * which they really were. It works everything out afresh from lists, and shares no logic with the
 * ledger.
 */
final class World {
  /** A block, and when it was really mined. */
  record Mined(Header header, List<RawTx> transactions, Instant at, Mined parent, int height) {}

  final Map<Sha256Hash, RawTx> made = new LinkedHashMap<>();
  final Map<String, Mined> blocks = new HashMap<>();
  List<RawTx> mempool = new ArrayList<>();
  Mined tip;

  World(Header tip, int height, Instant at) {
    add(new Mined(tip, List.of(), at, null, height));
  }

  void add(Mined block) {
    blocks.put(block.header().hash().toString(), block);
    tip = block;
  }

  /** The best chain's blocks, oldest first. */
  List<Mined> chain() {
    Deque<Mined> chain = new ArrayDeque<>();
    for (Mined block = tip; block != null; block = block.parent()) {
      chain.addFirst(block);
    }
    return List.copyOf(chain);
  }

  List<RawTx> confirmed() {
    return chain().stream().flatMap(block -> block.transactions().stream()).toList();
  }

  Optional<Mined> blockOf(RawTx tx) {
    return chain().stream().filter(block -> block.transactions().contains(tx)).findFirst();
  }

  /** Those of the candidates that are valid, in turn, on top of the best chain. */
  List<RawTx> valid(List<RawTx> candidates) {
    List<RawTx> before = new ArrayList<>(confirmed());
    List<RawTx> valid = new ArrayList<>();
    for (RawTx tx : candidates) {
      if (!tx.tx().isCoinbase()
          && !before.contains(tx)
          && before.containsAll(parents(tx))
          && before.stream().noneMatch(other -> clash(tx, other))) {
        before.add(tx);
        valid.add(tx);
      }
    }
    return valid;
  }

  List<RawTx> parents(RawTx tx) {
    return tx.tx().inputs().stream()
        .map(input -> made.get(input.txid()))
        .filter(Objects::nonNull)
        .toList();
  }

  /** Whether the rival spends an output that the transaction, or any of its ancestors, spends. */
  boolean undermines(RawTx rival, RawTx tx) {
    return clash(rival, tx) || parents(tx).stream().anyMatch(parent -> undermines(rival, parent));
  }

  static boolean clash(RawTx a, RawTx b) {
    return !a.equals(b)
        && !a.tx().isCoinbase()
        && !Collections.disjoint(a.tx().inputs(), b.tx().inputs());
  }
}
