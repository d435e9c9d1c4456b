package dev.confirmd.model;

import dev.confirmd.bitcoin.Header;
import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.bitcoin.Tx;
import dev.confirmd.bitcoin.regtest.RawTx;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.bitcoinj.base.Sha256Hash;

/**
 * The truth in a model test: every transaction and block that was ever made, with the times at
 * which they really were. It works everything out afresh from lists, and shares no logic with the
 * ledger.
 */
final class World {
  /** A block, and when it was really mined. */
  record Mined(Header header, List<RawTx> transactions, Instant at, Mined parent, int height) {
    /** The chain that ends in it, oldest first. */
    List<Mined> chain() {
      Deque<Mined> chain = new ArrayDeque<>();
      for (Mined block = this; block != null; block = block.parent()) {
        chain.addFirst(block);
      }
      return List.copyOf(chain);
    }

    List<RawTx> confirmed() {
      return chain().stream().flatMap(block -> block.transactions().stream()).toList();
    }

    boolean descendsFrom(Mined other) {
      return header.equals(other.header) || (height > other.height && parent.descendsFrom(other));
    }
  }

  final Map<Sha256Hash, RawTx> made = new LinkedHashMap<>();
  final Map<RawTx, Instant> madeAt = new HashMap<>();
  final Map<String, Mined> blocks = new HashMap<>();

  /** The transactions that have nothing but dust. */
  final List<RawTx> floods = new ArrayList<>();

  /** The mempool and the tip of the first node, which always has the most work. */
  List<RawTx> mempool = new ArrayList<>();

  Mined tip;

  World(Header first, int height, Instant at) {
    tip = add(new Mined(first, List.of(), at, null, height));
  }

  Mined add(Mined block) {
    blocks.put(block.header().hash().toString(), block);
    return block;
  }

  RawTx make(List<Outpoint> inputs, List<Tx.Output> outputs, Instant at) {
    RawTx tx = RawTx.of(inputs, outputs, made.size());
    made.put(tx.txid(), tx);
    madeAt.put(tx, at);
    return tx;
  }

  Optional<Mined> blockOf(RawTx tx) {
    for (Mined block = tip; block != null; block = block.parent()) {
      if (block.transactions().contains(tx)) {
        return Optional.of(block);
      }
    }
    return Optional.empty();
  }

  /** Those in the best chain, and then those in the mempool. */
  List<RawTx> live() {
    return Stream.concat(tip.confirmed().stream(), mempool.stream()).toList();
  }

  /** Those of the candidates that are valid, in turn, on top of a block. */
  List<RawTx> valid(Mined on, List<RawTx> candidates) {
    List<RawTx> before = new ArrayList<>(on.confirmed());
    Set<Outpoint> spent = new HashSet<>();
    before.forEach(tx -> spent.addAll(tx.tx().inputs()));
    List<RawTx> valid = new ArrayList<>();
    for (RawTx tx : candidates) {
      if (!tx.tx().isCoinbase()
          && before.containsAll(parents(tx))
          && tx.tx().inputs().stream().noneMatch(spent::contains)) {
        before.add(tx);
        spent.addAll(tx.tx().inputs());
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

  RawTx txOf(String paymentId) {
    return made.get(Sha256Hash.wrap(paymentId.substring(0, 64)));
  }

  Tx.Output outputOf(String paymentId) {
    return txOf(paymentId).tx().outputs().get(Integer.parseInt(paymentId.substring(65)));
  }
}
