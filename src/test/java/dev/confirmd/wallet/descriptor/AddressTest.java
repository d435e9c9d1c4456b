package dev.confirmd.wallet.descriptor;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.Script;
import dev.confirmd.testing.SharedData;
import dev.confirmd.text.BadInput;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import org.bitcoinj.base.Base58;
import org.bitcoinj.base.Sha256Hash;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class AddressTest {
  private static final String SEGWIT = "bc1qw508d6qejxtdg4y5r3zarvary0c5xw7kv8f3t4";

  @Test
  void theStandardsAddressesGiveTheirScriptsOnTheirOwnNetworkAlone() throws IOException {
    Map<String, Network> networks =
        Map.of(
            "main",
            Network.MAINNET,
            "testnet",
            Network.TESTNET3,
            "testnet4",
            Network.TESTNET4,
            "signet",
            Network.SIGNET,
            "regtest",
            Network.REGTEST);
    List<List<String>> rows = SharedData.rows("vectors/address_valid.csv");
    assertThat(rows).isNotEmpty();
    for (List<String> row : rows) {
      Network network = requireNonNull(networks.get(row.get(2)), row.get(2));
      if (row.get(1).matches("(76a914|a914|0014|0020|5120).*")) {
        assertThat(Address.parse(row.get(0), network).script()).hasToString(row.get(1));
        assertThatThrownBy(
                () ->
                    Address.parse(
                        row.get(0), network == Network.MAINNET ? Network.SIGNET : Network.MAINNET))
            .hasMessageContainingAll(network.id(), "but the network is");
      } else {
        // Of a future segwit form, which anyone can spend from.
        assertThatThrownBy(() -> Address.parse(row.get(0), network)).isInstanceOf(BadInput.class);
      }
    }
  }

  @Test
  void theStandardsInvalidAddressesAreRefusedOnEveryNetwork() throws IOException {
    assertThat(SharedData.rows("vectors/address_invalid.csv"))
        .isNotEmpty()
        .allSatisfy(
            row -> {
              for (Network network : Network.values()) {
                assertThatThrownBy(() -> Address.parse(row.get(0), network), "%s", row)
                    .isInstanceOf(BadInput.class);
              }
            });
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        " " + SEGWIT + "\u00a0",
        "BC1QW508D6QEJXTDG4Y5R3ZARVARY0C5XW7KV8F3T4",
        "bitcoin:" + SEGWIT + "?amount=0.1"
      })
  void aPastedAddressIsTheSameAddress(String pasted) {
    assertThat(Address.parse(pasted, Network.MAINNET))
        .isEqualTo(
            new Address(SEGWIT, Script.fromHex("0014751e76e8199196d454941c45d1b3a323f1433bd6")));
  }

  @Test
  void noAddressIsMistakenForAKey() {
    Random random = new Random(1);
    List<Address> addresses =
        Stream.generate(
                () ->
                    Address.of(
                        ScriptType.P2TR.around(
                            Sha256Hash.hash(("" + random.nextLong()).getBytes(UTF_8))),
                        Network.MAINNET))
            .limit(20_000)
            .toList();

    assertThat(addresses)
        .anyMatch(address -> address.text().matches(".*[xyztuv]prv.{20,}"))
        .allMatch(address -> Address.parse(address.text(), Network.MAINNET).equals(address));
  }

  static Stream<String> secrets() {
    byte[] key = new byte[33];
    Arrays.fill(key, (byte) 1);
    String wif = Base58.encodeChecked(128, key);
    return Stream.of(
        wif,
        wif.substring(0, 51),
        "wpkh(xprv" + "9s21ZrQH14".repeat(10) + "/0/*)",
        "7e".repeat(32),
        "zebra ".repeat(11) + "zebra",
        "zebra, ".repeat(24));
  }

  @ParameterizedTest
  @MethodSource("secrets")
  void whatCouldSpendMoneyIsRefusedWithoutAnEcho(String secret) {
    assertThatThrownBy(() -> Address.parse(secret, Network.MAINNET))
        .hasMessageContaining("private key")
        .hasMessageNotContaining(secret.substring(6, 16));
  }

  @Test
  void whatPastingAddsIsIgnored() {
    for (String pasted :
        List.of(
            "\u202a" + SEGWIT + "\u202c\u200e",
            SEGWIT.replace("5r3", "5\u00adr3"),
            SEGWIT.replaceAll("....", "$0 "))) {
      assertThat(Address.parse(pasted, Network.MAINNET).text()).isEqualTo(SEGWIT);
    }
    assertThatThrownBy(() -> Address.parse("abandon ".repeat(11) + "about", Network.MAINNET))
        .hasMessageContaining("seed phrase")
        .hasMessageNotContaining("abandon");
  }
}
