package dev.confirmd.wallet.formats;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.testing.Wallet;
import dev.confirmd.text.BadInput;
import dev.confirmd.wallet.descriptor.Address;
import dev.confirmd.wallet.descriptor.Descriptor;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * The corners of each format. In the tables, ~ is a line break, ' a double quote, and KEY and TWO
 * are keys.
 */
class WalletExportTest {
  static String filled(String text) {
    return text.replace('~', '\n')
        .replace('\'', '"')
        .replace("KEY", Wallet.ACCOUNT_TPUB)
        .replace("TWO", Wallet.key(2, true))
        .replace("TPRV", Wallet.TPRV)
        .replace("FIRST", Wallet.address(0).text())
        .replace("SECOND", Wallet.address(1).text());
  }

  private static Account read(String text, Address first) {
    return WalletExport.read(filled(text), Network.REGTEST, first);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      value = {
        "wpkh(KEY/**) | wpkh(KEY/0/*)",
        "wsh(multi(1,@0/**,@1/**))~@1: KEY~@0: TWO | wsh(multi(1,TWO/0/*,KEY/0/*))",
        "# export~wsh(sortedmulti(~# 1 of 2~1,~KEY/0/*,~TWO/0/*~)) | wsh(sortedmulti(1,KEY/0/*,TWO/0/*))",
        "{'keystore': {'xpub': 'KEY'}, 'labels': {'a': 'Secret: Santa'}},~{'op': 'add'} | pkh(KEY/0/*)",
        "[d34db33f/86h/1h/0h]KEY | tr(KEY/0/*)",
        "[d34db33f/49h/1h/0h]KEY/<0;1>/* | sh(wpkh(KEY/0/*))",
        "KEY-[taproot] | tr(KEY/0/*)",
        "# My shop~// saved today~{'descriptor': 'wpkh(KEY/0/*)'} | wpkh(KEY/0/*)",
        "1-of-KEY-TWO-[p2sh] | sh(wsh(sortedmulti(1,KEY/0/*,TWO/0/*)))",
        "2-of-KEY-TWO-[keeporder]-[legacy] | sh(multi(2,KEY/0/*,TWO/0/*))",
        "Policy: 1 of 2~0F056943: KEY~6BA6CFD0: TWO | sh(sortedmulti(1,KEY/0/*,TWO/0/*))",
        "Policy: 2/2 # both~Format: P2WSH-P2SH~KEY~TWO | sh(wsh(sortedmulti(2,KEY/0/*,TWO/0/*)))",
        "BSMS 1.0~wpkh(KEY/*)~No path restrictions~FIRST | wpkh(KEY/0/*)",
        "addwallet A&B&wpkh(KEY/{0,1}/*) | wpkh(KEY/0/*)",
        "wpkh(KEY/1/*)~wpkh(KEY/0/*) | wpkh(KEY/0/*)",
        "Change: wpkh(KEY/3/*)~Receive: wpkh(KEY/2/*) | wpkh(KEY/2/*)",
        "{'descriptor_template': 'wsh(multi(1,@1/**,@0/<2;3>/*))', 'keys_info': ['KEY', 'TWO']} | wsh(multi(1,TWO/0/*,KEY/2/*))",
        "{'wallet_type': 'standard', 'seed_version': 5, 'keystore': {'xpub': 'KEY', 'xprv': null}} | pkh(KEY/0/*)",
        "{'wallet_type': '2of2', 'x1/': {'xpub': 'KEY'}, 'x2/': {'xpub': 'TWO'}} | sh(sortedmulti(2,KEY/0/*,TWO/0/*))",
        "{'EncryptedSecret': null, 'ExtPubKey': 'KEY'} | wpkh(KEY/0/*)",
        "{'ExtPubKey': 'KEY', 'AccountKeyPath': '44h/1h/0h'} | pkh(KEY/0/*)",
        "{'xpub': 'KEY', 'freshAddressPath': '84h/1h/0h/0/1', 'freshAddress': 'SECOND'} | wpkh(KEY/0/*)",
        "[{'desc': 'wpkh(TWO/0/*)', 'active': false}, {'desc': 'tr(KEY/0/*)', 'active': true}] | tr(KEY/0/*)"
      })
  void anExportMeansThisDescriptorBeyondDoubt(String export, String meant) {
    Descriptor found = read(export, null).descriptor();
    assertThat(found.identity()).isEqualTo(filled(meant));
    assertThat(found.doubts()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "{'bip44': {'xpub': 'TWO'}, 'bip84': {'xpub': 'KEY', 'first': 'FIRST'}}",
        "{'ExtPubKey': 'KEY', 'TaprootExtPubKey': 'TWO'}",
        "tr(TWO/0/*)~wpkh(KEY/0/*)"
      })
  void ofSeveralAccountsNativeSegwitIsTakenAndThatIsSaid(String export) {
    Descriptor taken = read(export, null).descriptor();
    assertThat(taken.scripts(0, 1)).containsExactly(Wallet.address(0).script());
    assertThat(taken.warnings())
        .singleElement()
        .asString()
        .contains("several accounts, and native segwit was taken");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "KEY",
        "KEY/0/*",
        "[d34db33f/44h/1h/0h]KEY",
        "wpkh(KEY)",
        "wpkh(KEY/*)",
        "wpkh(KEY/1/*)",
        "wpkh(KEY/0/0)",
        "wpkh(TWO/0/*)~wpkh(KEY/0/*)"
      })
  void anyOfTheFirstHundredAddressesFindsTheReading(String export) {
    Account account = read(export, Wallet.address(99));
    assertThat(account.confirmedAt()).hasValue(99);
    assertThat(account.descriptor().doubts()).isEmpty();
    assertThatThrownBy(() -> read(export, Wallet.address(100)))
        .hasMessageContaining("among its first 100");
  }

  @Test
  void aWalletInUseIsConfirmedByTheAddressThatItShowsNow() {
    String list = filled("[{'desc': 'wpkh(KEY/0/*)', 'next_index': 700}]");
    String commands =
        "# Import\nThe following command can be entered in the console of the wallet, or else by the command line:\nimportdescriptors '"
            + list
            + "'";
    assertThat(WalletExport.read(commands, Network.REGTEST, Wallet.address(700)).confirmedAt())
        .hasValue(700);
  }

  @Test
  void whatWasWrittenGoesBeforeAnyOtherReading() {
    assertThat(read("wpkh(KEY/0/0)", Wallet.address(0)).descriptor().isRanged()).isFalse();
    assertThat(read("wpkh(KEY)", Wallet.address(0)).descriptor().isRanged()).isTrue();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      value = {
        "{'keystore': {'xpub': 'KEY', 'derivation': 'm/86h/1h/0h'}} | Electrum wallet, but it does not say which",
        "{'xpub': 'KEY', 'freshAddressPath': '44h/1h/0h/0/1', 'id': 'js:segwit_on_legacy'} | Ledger Live account, but it does not say",
        "wpkh(@0/**)~KEY/7 | a key with a path after it",
        "{'keystore': {'xpub': 'KEY'}, 'notes': 'hush\\nTPRV'} | holds a private key",
        "{'keystore': {'xpub': 'KEY'}},~{'op': 'add', 'value': {'seed': 'hush'}} | holds a private key",
        "KEY/0/* | a key with its path, but it does not say which addresses",
        "wpkh(TWO/0/*)~wpkh(KEY/0/*) | a list of descriptors, but it does not say which",
        "pkh(TWO/0/*)~tr(KEY/0/*) | give one of its receive addresses as first_address",
        "[d34db33f/48h/1h/0h/2h]KEY | one of a multisig wallet's",
        "KEY-[p2sh]-[legacy] | BTCPay Server derivation scheme, but its keys and options",
        "Policy: 2 of 3~Format: P2WSH~KEY~TWO | multisig setup file, but it has 2 keys",
        "Policy: 2 of 2~Format: P2TR~KEY~TWO | its address type is none of",
        "BSMS 1.0~wpkh(KEY/**)~/0/*,/1/*~SECOND | BSMS file, but the address that it states does not follow",
        "BSMS 1.0~00~[d34db33f/48h]KEY~hush~hush | not one signer's",
        "{'bip84': {'xpub': 'KEY', 'first': 'SECOND'}} | the address that it states does not follow",
        "{'keystore': {'xpub': 'KEY'}, 'addresses': {'receiving': ['FIRST']}} | Electrum wallet, but the address",
        "{'wallet_type': 'imported'} | watch its addresses one by one",
        "{'p2wsh': 'KEY'} | one signer's keys",
        "{'hush': 1} | not from a wallet that confirmd knows",
        "{'hush': hush | cut short or damaged",
        "wsh(multi(1,@0/**,@1/**))~KEY | BIP 388 wallet policy, but its template needs 2 keys",
        "ur:crypto-account/hush | a UR or BBQr code",
        "QklFMQhush | an encrypted Electrum wallet",
        "hush | neither a descriptor nor an export",
        "{'keystore': {'xpub': 'KEY', 'seed': 'hush'}} | holds a private key or a seed",
        "{'keystore': {'xpub': 'KEY', 'xprv': 'hush=='}} | holds a private key or a seed",
        "{'ExtPubKey': 'KEY', 'EncryptedSecret': 'hush'} | holds a private key or a seed",
        "{'descriptors': [{'desc': 'wpkh(KEY/0/*)'}, {'desc': 'wpkh(TPRV/1/*)', 'internal': true}]} | holds a private key",
        "Policy: 1 of 1~KEY~seed: hush | holds a private key or a seed",
        "# 1. zoo 2. zoo 3. zoo zoo zoo zoo zoo zoo zoo zoo zoo wrong~wpkh(KEY/0/*) | holds a private key or a seed"
      })
  void aRefusalNamesTheFormatAndEchoesNothing(String export, String message) {
    assertThatThrownBy(() -> read(export, null))
        .isInstanceOf(BadInput.class)
        .hasMessageContaining(message)
        .hasMessageNotContainingAny("hush", "zoo", Wallet.TPRV.substring(70));
  }

  @Test
  void inputPastALimitIsRefused() {
    assertThatThrownBy(() -> read("#".repeat(1 << 20) + "~wpkh(KEY/0/*)", null))
        .hasMessageContaining("limit of 1048576 bytes");
    assertThatThrownBy(() -> read("wpkh(KEY/0/*)~".repeat(151), null))
        .hasMessageContaining("over 150 keys");
    assertThatThrownBy(
            () -> read("wsh(" + "@0,".repeat(100_000) + ")~tpub" + "a".repeat(300_000), null))
        .hasMessageContaining("more keys than");
    assertThatThrownBy(() -> read("tr(KEY/0/*," + "n".repeat(500) + ":pk(TWO/0/*))", null))
        .hasMessageContaining("limit of 500 deep");
  }

  @Test
  void aMarkdownFenceIsIgnoredAndASecretInACommentIsNot() {
    assertThat(read("```json~{'descriptor': 'wpkh(KEY/0/*)'}~```", null).descriptor().scripts(0, 1))
        .containsExactly(Wallet.address(0).script());
    assertThatThrownBy(() -> read("# TPRV~{'descriptor': 'wpkh(KEY/0/*)'}", null))
        .hasMessageContaining("private key");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "wpkh([0a0b0c0d/m]KEY/0/*)",
        "wpkh([m/84H/1H/0H]KEY/<0;1>/*)",
        "[0a0b0c/84h]KEY",
        "wpkh([0a0b0c0d/m]~KEY/0/*)",
        "{'descriptor': 'wpkh([]KEY/0/*)'}"
      })
  void anOddOriginRefusesOnlyAnExportThatNoAddressConfirms(String export) {
    assertThat(read(export, Wallet.address(0)).descriptor().identity())
        .isEqualTo(filled("wpkh(KEY/0/*)"));
    assertThatThrownBy(() -> read(export, null)).isInstanceOf(BadInput.class);
  }

  @Test
  void electrumsLabelsRequestsAndLaterPatchesShowHowFarItHasGot() {
    String file =
        "{'keystore': {'xpub': 'KEY'}, 'addresses': {'receiving': ['FIRST', 'SECOND']}, 'addr_history': {'SECOND': []}%s}";
    String legacy =
        Address.of(read("pkh(KEY/0/*)", null).descriptor().scripts(0, 1).get(0), Network.REGTEST)
            .text();
    Map.of(
            file.formatted(""),
            0,
            file.formatted(", 'labels': {'FIRST': 'rent'}"),
            1,
            file.formatted(", 'payment_requests': {'a1': {'outputs': [[0, 'SECOND', 5]]}}"),
            2,
            file.formatted("")
                + ",~{'op': 'add', 'path': '/addr_history/SECOND/0', 'value': ['aa', 7]}",
            2)
        .forEach(
            (export, next) ->
                assertThat(read(export.replace("FIRST", legacy), null).nextIndex())
                    .as(export)
                    .isEqualTo(next));
  }
}
