package dev.confirmd.store;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Lists;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.Script;
import dev.confirmd.bitcoin.Tx;
import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.engine.commands.Created;
import dev.confirmd.engine.commands.Issuance;
import dev.confirmd.ledger.event.StoredEvent;
import dev.confirmd.ledger.invoice.Amount;
import dev.confirmd.ledger.invoice.InvoiceRequest;
import dev.confirmd.ledger.watch.DepositAddress;
import dev.confirmd.ledger.watch.Watch;
import dev.confirmd.store.outbox.Deliveries;
import dev.confirmd.store.tables.Invoices;
import dev.confirmd.store.tables.PluginHook;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.PostgresRelay;
import dev.confirmd.testing.PostgresServer;
import dev.confirmd.testing.Rig;
import dev.confirmd.testing.Slow;
import dev.confirmd.testing.Told;
import dev.confirmd.testing.Wallet;
import dev.confirmd.text.Secret;
import dev.confirmd.wallet.descriptor.Address;
import dev.confirmd.wallet.descriptor.Descriptor;
import dev.confirmd.web.btcpay.HookEndpoint;
import java.io.IOException;
import java.math.BigDecimal;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Counts what a real PostgreSQL is asked, when each thing happens to 10 payments and when it
 * happens to 1,000.
 */
@Slow
class RoundTripsTest {
  private static final String SETTINGS =
      "risk: {final_depth: 8}\npolicies: {default: {attacker_share: 1%, min_confirmations: 3}}\n"
          + "webhooks: [{id: shop, url: 'http://127.0.0.1:1', secret: whsec_"
          + "A".repeat(32)
          + "}]\n"
          + "checkout: {listen: '127.0.0.1:0'}\nbtcpay: {stores: [{id: woo, watch_id: shop, shop_url: 'http://127.0.0.1:1', api_key: "
          + "k".repeat(32)
          + "}]}\n";

  private static final List<Script> SCRIPTS =
      Descriptor.parse(Wallet.DESCRIPTOR, Network.REGTEST).scripts(0, 3_000);

  @TempDir private Path folder;
  private PostgresRelay relay;
  private Rig rig;
  private int size;
  private Map<String, PostgresRelay.Counts> counts;

  @Test
  void nothingTakesMoreStatementsOrRoundTripsForMorePayments() throws IOException {
    Map<String, PostgresRelay.Counts> few = play(10, "");
    Map<String, PostgresRelay.Counts> many = play(1_000, "");

    for (String name : few.keySet()) {
      System.out.println(name + ": " + few.get(name) + " and " + many.get(name));
      assertThat(many.get(name).statements()).as(name).isBetween(1L, few.get(name).statements());
      // Writes go together until they come to 20,000 rows, which the larger reorganisations pass
      // once.
      assertThat(many.get(name).roundTrips())
          .as(name)
          .isLessThanOrEqualTo(few.get(name).roundTrips() + 1);
    }
    assertThat(many.get("a block with new payments").roundTrips()).isLessThan(50);
  }

  @Test
  void theDriversSimpleQueryModeDoesNotBreakBatches() throws IOException {
    assertThat(play(2, "&preferQueryMode=simple")).containsKey("a page of events");
  }

  private Map<String, PostgresRelay.Counts> play(int payments, String options) throws IOException {
    size = payments;
    counts = new LinkedHashMap<>();
    PostgresServer server = PostgresServer.shared();
    try (PostgresRelay started = new PostgresRelay(server, Duration.ZERO);
        Postgres database =
            PostgresServer.client(
                new PostgresSettings(
                    new Secret(started.url(server.create()) + options), "confirmd", null),
                Network.REGTEST);
        Lease lease = database.lead().orElseThrow()) {
      relay = started;
      // A first start with a wider gap stores all the scripts, which would otherwise be derived as
      // the payments come.
      rig = new Rig(Rig.config(folder, SETTINGS + Wallet.watch("gap_limit: 5000")), lease.store());
      rig.config = Rig.config(folder, SETTINGS + Wallet.watch("gap_limit: 1500"));
      rig.restart();
      rig.store
          .tables()
          .plugins()
          .put(
              new PluginHook(
                  "hook",
                  "woo",
                  URI.create("http://127.0.0.1:1/hook"),
                  new Secret("secret"),
                  true,
                  true,
                  null));
      sell();
      reorganise();
      deliverAndList();
    }
    return counts;
  }

  private void sell() {
    count("invoices and deposit addresses", () -> issue(true));
    count("invoices, now that deposit addresses exist", () -> issue(false));
    // The first run of addresses has invoices, the second deposit addresses, and the third invoices
    // again.
    RawTx[] toInvoices = paymentsTo(0, 0, 10_000);
    count("a block with new payments", () -> rig.mineAfter(1, toInvoices));
    RawTx[] deposits = paymentsTo(1, 1, 10_000);
    count("new payments in the mempool", () -> relayTogether(deposits));
    count("their fee bumps", () -> relayTogether(paymentsTo(1, 1, 10_001)));
    count("a block that undoes the bumps", () -> rig.mineAfter(1, deposits));
    count(
        "a block with dust, which makes invoices paid",
        () -> rig.mineAfter(1, paymentsTo(2, 2, Coins.DUST)));
    assertTold("invoice.paid", 1);
    assertTold("payment.replaced", 1);

    rig.mineAfter(
        1, Coins.dust(Coins.coin(-1), Address.of(SCRIPTS.get(2 * size), Network.REGTEST), 40, 0));
    rig.crash();
    Arrays.stream(paymentsTo(1, 3, 20_000)).forEach(rig.chain::accept);
    count(
        "a takeover, with new payments in the mempool and dust deferred",
        () -> {
          rig.start();
          rig.connect();
          deliverTogether();
        });
    // The flooded address had one dust payment, and takes 20 in all.
    assertTold("payment.seen", 5, 19);
  }

  private void reorganise() {
    RawTx[] thefts =
        IntStream.range(0, size)
            .mapToObj(i -> Coins.spend(Coins.coin(i), Coins.to(Coins.PAYER, 9_000)))
            .toArray(RawTx[]::new);
    count("a reorganisation that double spends safe payments", () -> rig.reorganise(4, 0, thefts));
    assertTold("invoice.revoked", 1);
    RawTx[] toInvoices = paymentsTo(0, 0, 10_000);
    count("a reorganisation that brings them back", () -> rig.reorganise(5, 0, toInvoices));
    count("blocks that make them final", () -> rig.mineQuickly(8));
    assertTold("invoice.paid", 2);
    assertTold("payment.final", 1);

    RawTx[] transfers =
        IntStream.range(0, size)
            .mapToObj(
                i ->
                    Coins.spend(
                        toInvoices[i].output(0), new Tx.Output(9_000, SCRIPTS.get(2 * size + i))))
            .toArray(RawTx[]::new);
    count("a block with the merchant's own transfers", () -> rig.mineAfter(1, transfers));
    count("the invoices' expiry", () -> rig.mineAfter(61));
    assertTold("invoice.expired", 1);

    rig.mineAfter(
        1,
        IntStream.range(0, size).mapToObj(i -> Coins.payment(-2 - i, 5_000)).toArray(RawTx[]::new));
    count(
        "a rescan that finds new payments and known ones",
        () -> {
          rig.addWatch(
              new Watch(
                  "till",
                  Descriptor.parse("addr(" + Coins.TILL.text() + ")", Network.REGTEST),
                  "default",
                  0,
                  20,
                  0,
                  1,
                  BigDecimal.ZERO,
                  "{}"));
          rig.engine.shop().watches().rescan("shop", 1, false);
          deliverTogether();
        });
    assertThat(
            rig.events.stream()
                .filter(
                    event ->
                        Told.type(event).equals("payment.seen")
                            && event.at("/data/historical").asBoolean()))
        .hasSize(size);
  }

  private void deliverAndList() {
    Store.Tables tables = rig.store.tables();
    count(
        "reading and recording deliveries",
        () -> {
          List<Deliveries.Due> due =
              tables.deliveries().due(List.of("shop", "hook"), rig.now, true, size);
          assertThat(due).hasSize(2 * size);
          Map<Long, StoredEvent> events = tables.deliveries().eventsOf(due);
          List<StoredEvent> toPlugin =
              due.stream()
                  .filter(each -> each.recipientId().equals("hook"))
                  .map(each -> events.get(each.event().sequence()))
                  .toList();
          assertThat(
                  new HookEndpoint(tables.plugins().hooks().get(0), List.of(), tables)
                      .prepare(toPlugin))
              .hasSize(size);
          tables
              .deliveries()
              .record(
                  Lists.transform(
                      due, each -> new Deliveries.Attempt(each, rig.now, true, "HTTP 204", null)));
        });
    count(
        "a page of invoices",
        () ->
            assertThat(
                    tables
                        .invoices()
                        .page(
                            new Invoices.Filter(null, null, null, null, null, null),
                            Long.MAX_VALUE,
                            size)
                        .items())
                .hasSize(size));
    count(
        "a page of events", () -> assertThat(tables.events().after(0, size).items()).hasSize(size));
  }

  private void issue(boolean withDeposits) {
    Issuance issuance = new Issuance(rig.engine.shop());
    List<Supplier<? extends Created<?>>> answers = new ArrayList<>();
    for (int i = 0; i < size; i++) {
      answers.add(
          issuance.invoice(
              new InvoiceRequest(
                  withDeposits + "-" + i,
                  Amount.ofSats(10_000),
                  new InvoiceRequest.Payee(null, "shop"),
                  new InvoiceRequest.Terms(Duration.ofHours(1), Duration.ofDays(1), null, null),
                  new InvoiceRequest.Order(null, null, null, true, null, "woo", "{}")),
              null));
    }
    for (int i = 0; withDeposits && i < size; i++) {
      answers.add(
          issuance.address(new DepositAddress.Request("customer-" + i, "shop", null, "{}")));
    }
    issuance.commit();
    assertThat(answers).allMatch(answer -> answer.get().isNew());
  }

  /** Pays each address of one run, from the coins of another run. */
  private RawTx[] paymentsTo(int addressRun, int coinRun, long sats) {
    return IntStream.range(0, size)
        .mapToObj(
            i ->
                Coins.spend(
                    Coins.coin(coinRun * size + i),
                    new Tx.Output(sats, SCRIPTS.get(addressRun * size + i))))
        .toArray(RawTx[]::new);
  }

  private void relayTogether(RawTx... transactions) {
    Arrays.stream(transactions).forEach(rig.chain::accept);
    rig.node.announceTxs(Arrays.stream(transactions).map(RawTx::txid).toList());
    deliverTogether();
  }

  /** As the daemon does, takes all the messages that are waiting before each step. */
  private void deliverTogether() {
    do {
      for (int waiting = rig.node.queue.size(); waiting > 0; waiting--) {
        rig.deliverOne();
      }
      rig.step();
    } while (!rig.node.queue.isEmpty());
    rig.deliverAll();
  }

  private void assertTold(String type, int forEachPayment) {
    assertTold(type, forEachPayment, 0);
  }

  private void assertTold(String type, int forEachPayment, int more) {
    assertThat(rig.events.stream().filter(event -> Told.type(event).equals(type)).count())
        .as(type)
        .isEqualTo((long) forEachPayment * size + more);
  }

  private void count(String name, Runnable action) {
    PostgresRelay.Counts before = relay.counts();
    action.run();
    rig.step(); // It reads what the action has made stale.
    counts.put(name, relay.counts().minus(before));
  }
}
