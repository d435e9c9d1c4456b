package dev.confirmd.engine.commands;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.confirmd.ledger.invoice.Amount;
import dev.confirmd.ledger.invoice.InvoiceBalance;
import dev.confirmd.ledger.invoice.InvoiceRequest;
import dev.confirmd.ledger.watch.DepositAddress;
import dev.confirmd.store.Stores;
import dev.confirmd.store.db.StoreFailure;
import dev.confirmd.testing.Rig;
import dev.confirmd.testing.RigTest;
import dev.confirmd.testing.Wallet;
import dev.confirmd.wallet.descriptor.Address;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Requests for invoices and addresses that wait at the same moment. */
class IssuanceTest extends RigTest {
  private final CommandQueue queue = new CommandQueue(() -> {});

  @BeforeEach
  void watchAWallet() {
    configure(Wallet.watch("gap_limit: 5"));
  }

  private static InvoiceRequest request(String id, long sats, Address address) {
    return new InvoiceRequest(
        id,
        Amount.ofSats(sats),
        address == null
            ? new InvoiceRequest.Payee(null, "shop")
            : new InvoiceRequest.Payee(address.text(), null),
        new InvoiceRequest.Terms(Duration.ofHours(1), null, null, null),
        InvoiceRequest.Order.NONE);
  }

  private CompletableFuture<Created<InvoiceBalance>> invoice(
      String id, long sats, Address address) {
    return queue.issue(issuance -> issuance.invoice(request(id, sats, address), null));
  }

  private CompletableFuture<Created<DepositAddress>> address(String id) {
    return queue.issue(
        issuance -> issuance.address(new DepositAddress.Request(id, "shop", null, "{}")));
  }

  private static Address addressOf(CompletableFuture<Created<InvoiceBalance>> made) {
    return made.getNow(null).value().invoice().address();
  }

  private static String refusalOf(CompletableFuture<?> request) {
    return catchThrowable(() -> request.getNow(null)).getCause().getMessage();
  }

  @Test
  void theyShareOneCommitAndAreAnsweredAsIfEachHadComeAlone() {
    long commits = rig.store.size().commits();
    var first = invoice("a", 10_000, null);
    var again = invoice("a", 10_000, null);
    var different = invoice("a", 20_000, null);
    var deposit = address("customer");
    var depositAgain = address("customer");
    var tooSmall = invoice("b", 1, null);
    var onAnInvoice = invoice("c", 10_000, Wallet.address(0));
    var onADeposit = invoice("d", 10_000, Wallet.address(1));
    var named = invoice("e", 10_000, Wallet.address(3));
    var last = invoice("b", 10_000, null);

    queue.serve(rig.engine.shop());

    assertThat(rig.store.size().commits()).isEqualTo(commits + 1);
    assertThat(Stream.of(first, again, named, last).map(IssuanceTest::addressOf))
        .containsExactly(
            Wallet.address(0), Wallet.address(0), Wallet.address(3), Wallet.address(4));
    assertThat(Stream.of(deposit, depositAgain).map(made -> made.getNow(null).value().address()))
        .containsOnly(Wallet.address(1).text());
    assertThat(
            Stream.of(first, again, deposit, depositAgain).map(made -> made.getNow(null).isNew()))
        .containsExactly(true, false, true, false);
    assertThat(refusalOf(different)).contains("from a different request");
    assertThat(refusalOf(tooSmall)).contains("dust limit");
    assertThat(refusalOf(onAnInvoice)).contains("belongs to the invoice 'a'");
    assertThat(refusalOf(onADeposit)).contains("belongs to the deposit address 'customer'");
    assertThat(rig.store.tables().invoices().find("a")).contains(first.getNow(null).value());
    assertThat(List.of(rig.store.size().invoices(), rig.store.size().addresses()))
        .containsExactly(3L, 1L);

    rig.restart();
    rig.relay(Wallet.payment(4));

    assertThat(rig.invoice("b").path("state").asText()).isEqualTo("processing");
    assertThat(rig.invoice("f", 10_000, "shop").value().invoice().address())
        .isEqualTo(Wallet.address(5));
  }

  @Test
  void noOneIsAnsweredBeforeTheCommitAndAllAreToldIfItFails() {
    AtomicReference<String> failing = new AtomicReference<>("no statement");
    rig = new Rig(rig.config, Stores.failingAt(failing::get));
    List<CompletableFuture<?>> requests =
        List.of(invoice("a", 10_000, null), invoice("a", 10_000, null), address("customer"));
    failing.set("COMMIT");

    assertThatThrownBy(() -> queue.serve(rig.engine.shop())).isInstanceOf(StoreFailure.class);

    assertThat(requests)
        .allSatisfy(request -> assertThat(refusalOf(request)).contains("the disk is full"));
    assertThat(rig.store.tables().invoices().count()).isZero();
    rig.store.close();
  }

  @Test
  void aCrowdOfThemLeavesRoomForBlocksAndOtherCommands() {
    var requests =
        IntStream.range(0, 150).mapToObj(i -> invoice("order-" + i, 10_000, null)).toList();
    CompletableFuture<Boolean> other = queue.submit(shop -> true);

    queue.serve(rig.engine.shop());

    assertThat(other).isCompleted();
    assertThat(requests).filteredOn(CompletableFuture::isDone).isEqualTo(requests.subList(0, 100));

    queue.serve(rig.engine.shop());

    assertThat(addressOf(requests.get(149))).isEqualTo(Wallet.address(149));
  }
}
