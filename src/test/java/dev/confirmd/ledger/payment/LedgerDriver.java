package dev.confirmd.ledger.payment;

import static dev.confirmd.testing.MemoryTree.minute;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Maps;
import dev.confirmd.bitcoin.Block;
import dev.confirmd.bitcoin.Header;
import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.bitcoin.Script;
import dev.confirmd.bitcoin.Tx;
import dev.confirmd.bitcoin.regtest.NodeChain;
import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.ledger.chain.Arrival;
import dev.confirmd.ledger.chain.BadHeader;
import dev.confirmd.ledger.chain.ChainBlock;
import dev.confirmd.ledger.chain.HeaderTree;
import dev.confirmd.risk.Policy;
import dev.confirmd.store.Stores;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.MemoryTree;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.bitcoinj.base.Sha256Hash;

/** A ledger with one watch, on the till, and an archive in memory. Each fact is a step, in sync. */
final class LedgerDriver implements Payees, PaymentArchive {
  private final NodeChain chain = new NodeChain();
  private final HeaderTree tree = MemoryTree.create();
  private final Map<Outpoint, Payment> stored = new LinkedHashMap<>();
  private final Map<Sha256Hash, Map<Outpoint, Sha256Hash>> claims = new HashMap<>();
  private final List<PaymentEvent> events = new ArrayList<>();
  private final PaymentLedger ledger;
  private Instant now = minute(0);

  LedgerDriver(Policy policy) {
    ledger =
        new PaymentLedger(
            PaymentRules.DEFAULTS.withPolicies(Map.of("default", policy)),
            this,
            tree,
            this,
            Stores.fresh().tables().dust());
    mineAfter(10);
  }

  void relay(RawTx tx) {
    ledger.see(tx.tx(), true, now);
    settle();
  }

  void mineAfter(double minutes, RawTx... transactions) {
    now = now.plusSeconds(Math.round(60 * minutes));
    connect(List.of(chain.mine(now, List.of(transactions))));
  }

  /** Replaces the last blocks by one more than as many, with the transactions in the first. */
  void reorganise(int depth, RawTx... transactions) {
    now = now.plusSeconds(60);
    chain.rewind(chain.height() - depth);
    ledger.rewind(chain.height(), now);
    connect(
        IntStream.rangeClosed(0, depth)
            .mapToObj(i -> chain.mine(now, i == 0 ? List.of(transactions) : List.of()))
            .toList());
  }

  void pass(Duration time) {
    now = now.plus(time);
    settle();
  }

  private void connect(List<Header> headers) {
    try {
      for (Header header : headers) {
        assertThat(tree.add(header, now, Arrival.TRUSTED)).isPresent();
      }
    } catch (BadHeader e) {
      throw new AssertionError(e);
    }
    while (tree.backlog() > 0) {
      tree.advance();
      ledger.connect(tree.tip(), Block.read(chain.block(tree.tip().hash()).orElseThrow()), now);
    }
    settle();
  }

  private void settle() {
    PaymentChanges changes = ledger.settle(new StepTime(now, true, minute(0), minute(0)));
    changes.payments().forEach(change -> stored.put(change.after().id(), change.after()));
    claims.putAll(changes.claims());
    events.addAll(changes.events());
  }

  PaymentState state(Outpoint id) {
    return stored.get(id).state();
  }

  /** What was told of a payment, leaving out the routine. */
  String told(Outpoint id) {
    return events.stream()
        .filter(event -> event.payment().id().equals(id))
        .map(event -> event.type().id().substring("payment.".length()))
        .filter(type -> !Set.of("confirmed", "cleared").contains(type))
        .collect(joining(" "));
  }

  @Override
  public boolean mayHave(long fingerprint) {
    return fingerprint == Coins.TILL.script().fingerprint();
  }

  @Override
  public PaymentTerms termsFor(Tx.Output output, ChainBlock block) {
    return output.script().equals(Coins.TILL.script())
        ? new PaymentTerms(
            Coins.TILL.text(), "till", "default", "{}", null, null, 0, PaymentTerms.Origin.LIVE)
        : null;
  }

  @Override
  public InvoiceTerms invoiceAt(Script script) {
    return null;
  }

  @Override
  public boolean notice(Tx.Output output) {
    return false;
  }

  @Override
  public List<StoredTx> inFlight() {
    return transactionsWith(payment -> payment.state().isInFlight());
  }

  @Override
  public List<Sha256Hash> inFlightFromOlderFormats() {
    return List.of();
  }

  @Override
  public Map<String, List<Payment>> firstAt(Set<String> addresses, int limit) {
    return Map.of(Coins.TILL.text(), stored.values().stream().limit(limit).toList());
  }

  @Override
  public Map<String, Integer> countUnmined(Set<String> addresses, int limit) {
    return countAtTill(payment -> payment.mined() == null);
  }

  @Override
  public Map<String, Integer> countMinedDust(Set<String> addresses, int limit) {
    return countAtTill(
        payment -> payment.mined() != null && payment.isIncoming() && payment.received().isDust());
  }

  private Map<String, Integer> countAtTill(Predicate<Payment> counted) {
    return Map.of(Coins.TILL.text(), (int) stored.values().stream().filter(counted).count());
  }

  @Override
  public List<Outpoint> inputsOf(Sha256Hash txid) {
    return List.copyOf(Maps.filterValues(claims.get(txid), txid::equals).keySet());
  }

  @Override
  public Set<Sha256Hash> lost() {
    return transactionsWith(payment -> payment.state().isLost()).stream()
        .map(StoredTx::txid)
        .collect(Collectors.toSet());
  }

  @Override
  public List<StoredTx> minedAbove(int height) {
    return transactionsWith(
        payment -> payment.mined() != null && payment.mined().height() > height);
  }

  @Override
  public ReleasedSums releasedAbove(int height) {
    return new ReleasedSums(Map.of()); // It is asked only at the start.
  }

  @Override
  public Map<Sha256Hash, StoredTx> transactions(Set<Sha256Hash> txids) {
    return Maps.uniqueIndex(
        transactionsWith(payment -> txids.contains(payment.id().txid())), StoredTx::txid);
  }

  @Override
  public Map<Outpoint, Payment> payments(Set<Outpoint> ids) {
    return Map.copyOf(Maps.filterKeys(stored, ids::contains));
  }

  private List<StoredTx> transactionsWith(Predicate<Payment> wanted) {
    return stored.values().stream()
        .filter(wanted)
        .collect(Collectors.groupingBy(payment -> payment.id().txid()))
        .entrySet()
        .stream()
        .map(tx -> new StoredTx(tx.getKey(), claims.get(tx.getKey()), tx.getValue()))
        .toList();
  }
}
