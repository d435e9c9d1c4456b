package dev.confirmd.daemon;

import com.google.common.primitives.Ints;
import dev.confirmd.bitcoin.Block;
import dev.confirmd.bitcoin.FingerprintTable;
import dev.confirmd.bitcoin.Frames;
import dev.confirmd.bitcoin.Header;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.bitcoin.Script;
import dev.confirmd.bitcoin.Tx;
import dev.confirmd.chain.Arrival;
import dev.confirmd.chain.BadHeader;
import dev.confirmd.chain.ChainBlock;
import dev.confirmd.chain.ChainChanges;
import dev.confirmd.chain.HeaderTree;
import dev.confirmd.chain.ScanStart;
import dev.confirmd.payment.Changes;
import dev.confirmd.payment.InvoiceTerms;
import dev.confirmd.payment.Ledger;
import dev.confirmd.payment.Moment;
import dev.confirmd.payment.Payees;
import dev.confirmd.payment.PaymentJson;
import dev.confirmd.payment.Rules;
import dev.confirmd.payment.Terms;
import dev.confirmd.regtest.NodeChain;
import dev.confirmd.regtest.RawTx;
import dev.confirmd.store.NewEvent;
import dev.confirmd.store.Step;
import dev.confirmd.store.Store;
import dev.confirmd.watch.Watch;
import dev.confirmd.webhook.Endpoint;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.bitcoinj.base.Sha256Hash;
import org.jspecify.annotations.Nullable;

/**
 * Takes made-up blocks through a ledger and a store of its own, in memory, while the daemon starts.
 * The JVM then has that code loaded and compiled when the first real block comes. It shares nothing
 * with the daemon, and tells no one anything.
 */
final class Rehearsal implements Payees {
  private static final int BLOCKS = 12;
  private static final int TRANSACTIONS = 2_000;
  private static final int PAYMENTS = 10;
  private static final int READINGS = 20;
  private static final Script OURS = Script.fromHex("0014" + "11".repeat(20));
  private static final Script OTHERS = Script.fromHex("0014" + "22".repeat(20));
  private static final Terms TERMS =
      new Terms("", "", Watch.DEFAULT_POLICY, "{}", null, 0, Terms.Origin.LIVE);

  private final FingerprintTable watched = new FingerprintTable(1);
  private final NodeChain chain = new NodeChain();
  private final Store store;
  private final HeaderTree tree;
  private final Ledger ledger;
  private final ScanStart scan;
  private Instant now = Network.REGTEST.genesis().time();

  private Rehearsal(Store store) {
    this.store = store;
    watched.add(OURS.fingerprint());
    scan = store.begin(Network.REGTEST, ScanStart.first(1, now), now).scan();
    store.keepPolicies(Rules.DEFAULTS.policies());
    tree = new HeaderTree(Network.REGTEST, Rules.DEFAULTS.blockInterval(), store.tables().blocks());
    ledger = new Ledger(Rules.DEFAULTS, this, tree, store.tables().payments());
  }

  static void run(List<Endpoint> webhooks) {
    try (Store store = Store.inMemory()) {
      Rehearsal rehearsal = new Rehearsal(store);
      List<RawTx> unrelated = transactions(0, TRANSACTIONS, OTHERS);
      Drafts drafts = new Drafts(webhooks);

      for (int block = 1; block <= BLOCKS; block++) {
        List<RawTx> contents = new ArrayList<>(block == 1 ? unrelated : List.of());
        contents.addAll(transactions(block * TRANSACTIONS, PAYMENTS, OURS));
        rehearsal.connect(contents, block == 1 ? READINGS : 1);
        rehearsal.settle(drafts, webhooks);
      }
    } catch (BadHeader e) {
      throw new IllegalStateException(e);
    }
  }

  private static List<RawTx> transactions(int first, int count, Script payee) {
    return IntStream.range(first, first + count)
        .mapToObj(
            i ->
                RawTx.of(
                    List.of(new Outpoint(Sha256Hash.of(Ints.toByteArray(i)), 0)),
                    List.of(new Tx.Output(1, payee))))
        .toList();
  }

  private void connect(List<RawTx> transactions, int readings) throws BadHeader {
    now = now.plusSeconds(60);
    Header header = chain.mine(now, transactions);
    ChainBlock block = tree.add(header, now, Arrival.TRUSTED).orElseThrow();
    tree.advance();
    byte[] bytes = chain.block(header.hash()).orElseThrow();
    for (int reading = 0; reading < readings; reading++) {
      Frames.of(Network.REGTEST, "block", bytes); // For its checksum.
      ledger.connect(block, Block.read(bytes), now);
    }
  }

  private void settle(Drafts drafts, List<Endpoint> webhooks) {
    Changes changes = ledger.settle(new Moment(now, true, now, now));
    PaymentJson json = new PaymentJson(Rules.DEFAULTS, tree.view(), now, tree::applied);
    List<NewEvent> events = changes.events().stream().map(event -> drafts.of(event, json)).toList();
    ChainChanges blocks = tree.unsaved();
    store.commit(new Step(now, scan, blocks, List.of(), Map.of(), changes, List.of(), events));
    tree.saved(blocks);
    for (Endpoint webhook : webhooks) {
      store
          .tables()
          .deliveries()
          .due(webhook.id(), now, true, PAYMENTS)
          .forEach(due -> due.event().text());
    }
  }

  @Override
  public boolean mayHave(long fingerprint) {
    return watched.contains(fingerprint);
  }

  @Override
  public @Nullable Terms termsFor(Tx.Output output) {
    return output.script().equals(OURS) ? TERMS : null;
  }

  @Override
  public boolean notice(Tx.Output output) {
    return false;
  }

  @Override
  public @Nullable InvoiceTerms invoiceAt(Script script) {
    return null;
  }
}
