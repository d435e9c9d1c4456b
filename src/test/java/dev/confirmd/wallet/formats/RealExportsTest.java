package dev.confirmd.wallet.formats;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.engine.commands.WatchReader;
import dev.confirmd.testing.SharedData;
import dev.confirmd.testing.Slow;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Parse;
import dev.confirmd.wallet.descriptor.Address;
import dev.confirmd.wallet.descriptor.Descriptor;
import dev.confirmd.wallet.descriptor.Doubt;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Exports from the wallets' own test suites and documents. */
@Slow
class RealExportsTest {
  private static final List<UnaryOperator<String>> SAVINGS =
      List.of(
          text -> text,
          text -> text.replace("\n", "\r\n"),
          text -> "\ufeff" + text,
          text -> "\n  " + text.replace("\n", " \t\n ") + " \u00a0\n\n",
          text -> "\ufeff " + text.replace("\n", " \r\n\r\n") + " \r\n");

  /** The first release took it, so without an address it is doubted and not refused. */
  private static final String MASTER_KEY = "coldcard-top-xpub.txt";

  @TestFactory
  Stream<DynamicTest> eachIsReadDoubtedOrRefusedHoweverItWasSaved() throws IOException {
    List<List<String>> rows = SharedData.rows("wallets/index.csv");
    assertThat(rows).hasSize(71);
    return rows.stream()
        .map(
            row ->
                DynamicTest.dynamicTest(
                    row.get(0),
                    () -> {
                      String text = Files.readString(SharedData.path("wallets/" + row.get(0)));
                      SAVINGS.forEach(
                          saving ->
                              check(
                                  row,
                                  saving.apply(text),
                                  Parse.choice(row.get(1), Network.values())));
                    }));
  }

  private static void check(List<String> row, String text, Network network) {
    Address first = row.get(3).isEmpty() ? null : Address.parse(row.get(3), network);
    if (row.get(2).equals("refuse")) {
      assertThatThrownBy(() -> WalletExport.read(text, network, first))
          .isInstanceOf(BadInput.class)
          .hasMessageMatching("(?s).*(multisig|UR |master key|musig|BIP 388).*: .*");
      if (row.get(0).equals(MASTER_KEY)) {
        assertThat(WalletExport.read(text, network, null).descriptor().doubts())
            .contains(Doubt.MASTER_KEY);
      } else {
        assertThatThrownBy(() -> WalletExport.read(text, network, null))
            .isInstanceOf(BadInput.class);
      }
      return;
    }
    Descriptor settled = WalletExport.read(text, network, first).descriptor();
    assertThat(settled.scripts(0, 1)).containsExactly(first.script());
    assertThat(settled.doubts()).isEmpty();
    assertThat(Descriptor.parseStored(settled.text(), network)).isEqualTo(settled);

    Descriptor alone = WalletExport.read(text, network, null).descriptor();
    if (row.get(2).equals("read")) {
      assertThat(alone).isEqualTo(settled);
      assertThat(alone.doubts()).noneMatch(Doubt::isGrave);
    } else {
      assertThat(alone.doubts()).anyMatch(Doubt::isGrave);
    }
  }

  @Test
  void aLaterAddressSettlesADoubtToo() throws IOException {
    // Ledger Live's own tests give it.
    Address address = Address.parse("bc1q8vp7v5wyv8nvhsh5p2dvkgalep4q325kd5xk4e", Network.MAINNET);
    assertThat(
            WalletExport.read(
                    Files.readString(SharedData.path("wallets/ledger-live-xpub.txt")),
                    Network.MAINNET,
                    address)
                .confirmedAt())
        .hasValue(53);
    assertThat(
            WatchReader.of(
                    WalletExport.read(
                        Files.readString(SharedData.path("wallets/ledger-live-xpub.txt")),
                        Network.MAINNET,
                        address))
                .nextIndex())
        .isEqualTo(53);
    assertThat(
            WalletExport.read(
                    Files.readString(SharedData.path("wallets/ledger-live-advanced.json")),
                    Network.MAINNET,
                    null)
                .nextIndex())
        .isEqualTo(53);
  }

  /** Electrum's has a history up to index 47, and payment requests for the next three. */
  @ParameterizedTest
  @CsvSource({
    "electrum-used-watch-only.json, TESTNET3, 51",
    "specter-own-file-index-7.json, REGTEST, 7"
  })
  void aUsedWalletsInvoicesStartAfterWhatItHasUsed(String file, Network network, int next)
      throws IOException {
    assertThat(
            WatchReader.of(
                    WalletExport.read(
                        Files.readString(SharedData.path("used-wallets/" + file)), network, null))
                .nextIndex())
        .isEqualTo(next);
  }

  @Test
  void aChecksumHoldsForEitherSpellingOfAHardenedStepAndNothingElse() throws IOException {
    String written = Files.readString(SharedData.path("wallets/trezor-wpkh.txt")).strip();
    String respelled = written.replaceAll("(/\\d+)h", "$1'");
    assertThat(respelled).contains("'", "#");
    assertThat(Descriptor.parse(respelled, Network.MAINNET))
        .isEqualTo(Descriptor.parse(written, Network.MAINNET));
    assertThatThrownBy(() -> Descriptor.parse(respelled.replace("/84'", "/49'"), Network.MAINNET))
        .hasMessageContaining("checksum");
  }
}
