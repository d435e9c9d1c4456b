package dev.confirmd.engine.commands;

import static org.assertj.core.api.Assertions.assertThat;

import dev.confirmd.ledger.report.WatchWarnings;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.RigTest;
import dev.confirmd.testing.Told;
import dev.confirmd.testing.Wallet;
import dev.confirmd.wallet.descriptor.Address;
import dev.confirmd.wallet.descriptor.ScriptType;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** What a watch and its invoices say when the wallet may not show their money. */
class WatchWarningsTest extends RigTest {
  private static final String PLAIN =
      "watches: [{id: shop, gap_limit: 50, descriptor: " + Wallet.ACCOUNT_TPUB + "%s}]";

  private List<String> ofWatch() {
    List<String> warnings =
        WatchWarnings.of(rig.store.tables().watches().find("shop").orElseThrow());
    assertThat(rig.store.tables().watches().withWarnings(9)).hasSize(Math.min(1, warnings.size()));
    return warnings;
  }

  private String ofInvoice(String id) {
    return rig.invoice(id).path("warnings").toString();
  }

  private Address issue(String id) {
    return rig.invoice(id, 10_000, "shop").value().invoice().address();
  }

  private void pay(Address address) {
    rig.mineQuickly(
        6, Coins.spend(Coins.coin(address.text().hashCode() & 0xffff), Coins.to(address, 10_000)));
  }

  @Test
  void aDoubtFollowsAnInvoiceToItsEventsUntilTheWalletConfirmsTheReading() {
    configure(PLAIN.formatted(""));
    Address legacy = issue("order");
    assertThat(legacy.type()).isEqualTo(ScriptType.P2PKH);
    rig.restart();
    pay(legacy);

    assertThat(ofWatch()).singleElement().asString().contains("plain xpub", "first_address");
    assertThat(ofInvoice("order")).contains("plain xpub");
    assertThat(Told.about(rig.events, "order"))
        .isNotEmpty()
        .allMatch(event -> event.toString().contains("plain xpub"));

    restartWith(PLAIN.formatted(", first_address: " + legacy.text()));
    assertThat(ofWatch()).isEmpty();
    assertThat(ofInvoice("order")).isEqualTo("[]");
  }

  @Test
  void anInvoiceAtAWrongReadingsAddressKeepsItsDoubtAndIsStillFollowed() {
    configure(PLAIN.formatted(""));
    Address legacy = issue("before");

    restartWith(PLAIN.formatted(", first_address: " + Wallet.address(7).text()));
    assertThat(issue("after")).isEqualTo(Wallet.address(7));
    pay(legacy);

    assertThat(ofWatch()).isEmpty();
    assertThat(ofInvoice("after")).isEqualTo("[]");
    assertThat(ofInvoice("before")).contains("plain xpub");
    assertThat(rig.invoice("before").path("state").asText()).isEqualTo("paid");
  }

  @Test
  void aLongRunOfUnpaidInvoicesIsToldUntilItIsPaidFromItsStart() {
    configure(PLAIN.formatted(", first_address: " + Wallet.address(0).text()));
    IntStream.range(0, 20).forEach(i -> issue("order-" + i));
    assertThat(ofWatch()).isEmpty();
    issue("order-20");
    assertThat(ofWatch()).singleElement().asString().contains("gap limit to 40");

    pay(Wallet.address(5));
    assertThat(ofWatch()).isEmpty();
  }

  @Test
  void aPaymentBeyondSuchARunIsToldForGood() {
    configure(PLAIN.formatted(", first_address: " + Wallet.address(0).text()));
    IntStream.rangeClosed(0, 30).forEach(i -> issue("order-" + i));
    pay(Wallet.address(30));
    rig.restart();
    assertThat(ofWatch()).singleElement().asString().contains("gap limit to 50");
  }
}
