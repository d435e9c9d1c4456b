package dev.confirmd.wallet.descriptor;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.Script;
import dev.confirmd.testing.SharedData;
import dev.confirmd.testing.Wallet;
import dev.confirmd.text.BadInput;
import java.io.IOException;
import java.util.HexFormat;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.bitcoinj.base.Sha256Hash;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DescriptorTest {
  private static final Pattern WATCHABLE =
      Pattern.compile(
          "(pkh|wpkh|sh\\(wpkh|addr|tr|wsh|sh\\(wsh|sh\\((sorted)?multi)\\((?!.*musig).*");

  private static Descriptor mainnet(String text) {
    return Descriptor.parse(text, Network.MAINNET);
  }

  private static Script scriptAt(Descriptor descriptor, String index) {
    int at = index.isEmpty() ? 0 : Integer.parseInt(index);
    return descriptor.scripts(at, at + 1).get(0);
  }

  private static String p2wsh(String scriptHex) {
    return "0020" + Sha256Hash.of(HexFormat.of().parseHex(scriptHex));
  }

  @Test
  void theStandardsDescriptorsGiveTheirScriptsOrAreRefusedByTheirForm() throws IOException {
    assertThat(SharedData.rows("vectors/descriptor_scripts.csv"))
        .hasSize(38)
        .allSatisfy(
            row -> {
              String text = row.get(0) + "#" + row.get(1);
              if (WATCHABLE.matcher(row.get(0)).matches()) {
                assertThat(scriptAt(mainnet(text), row.get(2))).hasToString(row.get(3));
                assertThat(mainnet(row.get(0)).text()).isEqualTo(text);
              } else {
                assertThatThrownBy(() -> mainnet(text))
                    .isInstanceOf(BadInput.class)
                    .hasMessageContaining(
                        "of the form '" + row.get(0).substring(0, row.get(0).indexOf('(')));
              }
              if (row.get(0).matches("(sorted)?multi\\(.*") && !row.get(0).contains(",04")) {
                assertThat(scriptAt(mainnet("wsh(" + row.get(0) + ")"), row.get(2)))
                    .hasToString(p2wsh(row.get(3)));
              }
            });
  }

  @Test
  void ofSeveralPathsOnlyTheFirstIsWatched() throws IOException {
    assertThat(SharedData.rows("vectors/descriptor_multipath.csv"))
        .filteredOn(row -> row.get(1).equals("0") && WATCHABLE.matcher(row.get(0)).matches())
        .hasSize(3)
        .allSatisfy(
            row -> {
              assertThat(mainnet(row.get(0))).isEqualTo(mainnet(row.get(2)));
              assertThat(scriptAt(mainnet(row.get(0)), "0")).hasToString(row.get(3));
            });
  }

  @Test
  void theStandardsInvalidDescriptorsAreRefused() throws IOException {
    assertThat(SharedData.rows("vectors/descriptor_invalid.csv"))
        .hasSize(39)
        .allSatisfy(
            row ->
                assertThatThrownBy(() -> mainnet(row.get(0)), "%s", row)
                    .isInstanceOf(BadInput.class));
  }

  @Test
  void keysAreReadAsTheStandardSaysUnlessTheyNeedAPrivateKey() throws IOException {
    assertThat(SharedData.rows("vectors/descriptor_key_expressions.csv"))
        .hasSize(20)
        .allSatisfy(
            row -> {
              String text = "pkh(" + row.get(0) + ")";
              if (row.get(1).equals("valid") && !row.get(2).contains("hardened derivation")) {
                assertThat(mainnet(text).scriptType()).isEqualTo("p2pkh");
              } else {
                assertThatThrownBy(() -> mainnet(text))
                    .isInstanceOf(BadInput.class)
                    .hasMessageContaining(row.get(1).equals("valid") ? "hardened" : "");
              }
            });
  }

  @Test
  void checksumsAreVerifiedWhereThereAreAny() throws IOException {
    assertThat(SharedData.rows("vectors/descriptor_checksum.csv"))
        .hasSize(8)
        .allSatisfy(
            row -> {
              if (row.get(1).equals("invalid")) {
                assertThatThrownBy(() -> DescriptorChecksum.strip(row.get(0)))
                    .isInstanceOf(BadInput.class);
              } else {
                assertThat(DescriptorChecksum.strip(row.get(0))).isEqualTo("raw(deadbeef)");
              }
            });
  }

  @Test
  void accountKeysGiveTheAddressesOfTheirStandards() throws IOException {
    assertThat(SharedData.rows("vectors/xpub_addresses.csv"))
        .filteredOn(row -> row.get(4).startsWith("0/"))
        .hasSize(5)
        .allSatisfy(
            row -> {
              Network network = row.get(2).equals("main") ? Network.MAINNET : Network.TESTNET3;
              Descriptor descriptor =
                  Descriptor.parse(
                      row.get(3).equals("p2tr") ? "tr(" + row.get(0) + "/0/*)" : row.get(0),
                      network);
              assertThat(descriptor.scriptType()).isEqualTo(row.get(3));
              assertThat(Address.of(scriptAt(descriptor, row.get(4).substring(2)), network).text())
                  .isEqualTo(row.get(5));
              assertThat(descriptor.identity()).contains(row.get(1));
            });
  }

  @Test
  void theSameWalletPastedDifferentlyIsTheSame() {
    String wrapped =
        " wpkh([d34db33f/84\u2019/1h/0h]"
            + Wallet.TPUB.substring(0, 40)
            + "\r\n"
            + Wallet.TPUB.substring(40)
            + "/<0;1>/*)\n";

    assertThat(Descriptor.parse(wrapped, Network.REGTEST))
        .isEqualTo(Descriptor.parse(Wallet.DESCRIPTOR, Network.REGTEST))
        .extracting(Descriptor::doubts)
        .isEqualTo(Set.of());
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "KEY | PLAIN_XPUB",
        "wpkh(KEY/1/*) | CHANGE_PATH",
        "wpkh(KEY/<1;0>/*) | CHANGE_PATH",
        "wpkh(KEY) | NO_PATH",
        "wpkh(KEY/0/0) | NO_PATH",
        "wpkh(KEY/*) | ODD_DEPTH",
        "wpkh(MASTER/0/*) | MASTER_KEY",
        "wsh(multi(1,KEY/0/*,MASTER/2/*)) | MASTER_KEY",
        "pkh(KEY/0/*) |",
        "tr(MASTER/0/*,pk(KEY/2/*)) |"
      })
  void aLikelyMistakeIsDoubted(String text, Doubt doubt) {
    assertThat(
            Descriptor.parse(
                    text.replace("KEY", Wallet.ACCOUNT_TPUB).replace("MASTER", Wallet.TPUB),
                    Network.REGTEST)
                .doubts())
        .containsExactlyElementsOf(Stream.ofNullable(doubt).toList());
  }

  @Test
  void oneAtTheLimitStillReadsWithTheChecksumThatTheStoreAdds() {
    String around = "wpkh([d34db33f%s]" + Wallet.TPUB + "/0/*)";
    Descriptor longest =
        Descriptor.parse(
            around.formatted("/0".repeat((16_384 - around.length()) / 2)), Network.REGTEST);
    assertThat(Descriptor.parseStored(longest.text(), Network.REGTEST)).isEqualTo(longest);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      value = {
        "TPRV | private key",
        "zoo zoo zoo zoo zoo zoo zoo zoo zoo zoo zoo zoo | seed phrase",
        "wpkh(TPRV/0/*) | private key",
        "wsh(multi(1,TPUB/0/*,TPRV/0/*)) | private key",
        "wpkh(TPUB/0/*)#aaaaaaaa | checksum",
        "wpkh(TPUBx/0/*) | mistyped",
        "wpkh(TPUB/0/*)) | brackets",
        "sh(and_v(v:pk(TPUB/0/*),older(9))) | of the form 'sh(and_v(",
        "wsh(and_v(pk(TPUB/0/*),older(9))) | the parts of and_v are of the wrong types",
        "wsh(v:pk(TPUB/0/*)) | no whole script",
        "wsh(or_d(pk(TPUB/0/*),older(9))) | without a signature",
        "wsh(and_v(v:pk(TPUB/0/*),or_i(older(9),older(8)))) | tamper",
        "wsh(and_v(v:pk(TPUB/0/*),and_v(v:after(9),after(500000000)))) | mixes time locks",
        "wsh(and_v(v:pk(TPUB/0/*),pk(TPUB/<0;1>/*))) | a key twice",
        "wsh(and_v(v:pk(TPUB/0/*),0)) | never be spent",
        "wsh(and_v(v:pk(TPUB/0/*),older(0))) | older() takes a number from 1",
        "wsh(multi_a(1,TPUB/0/*)) | multi_a() in tr()",
        "tr(TPUB/0/*,{pk(TPUB/2/*)}) | { } takes 2 arguments",
        "tr(TPUB/0/*,TPUB/2/*) | has something where miniscript belongs",
        "tr(musig(TPUB,TPUB)/0/*) | musig() keys cannot be watched",
        "wsh(multi(3,TPUB/0/*,TPUB/2/*)) | from 1 to 2",
        "[d34db33f/84h]TPUB | write it like wpkh("
      })
  void aRefusalNamesTheCauseAndEchoesNoKey(String text, String cause) {
    assertThatThrownBy(
            () ->
                Descriptor.parse(
                    text.replace("TPUB", Wallet.TPUB).replace("TPRV", Wallet.TPRV),
                    Network.REGTEST))
        .isInstanceOf(BadInput.class)
        .hasMessageContaining(cause)
        .hasMessageNotContaining(Wallet.TPRV.substring(70));
  }

  @Test
  void anotherNetworksKeyAndAHugeDescriptorAreRefused() {
    assertThatThrownBy(() -> mainnet(Wallet.TPUB))
        .hasMessageContaining("but the network is mainnet");
    assertThatThrownBy(() -> mainnet("sh(".repeat(6000)))
        .hasMessageContaining("limit of 16384 bytes");
    assertThatThrownBy(() -> mainnet("sh(".repeat(5000))).isInstanceOf(BadInput.class);
  }
}
