package dev.confirmd.wallet.formats;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.Script;
import dev.confirmd.testing.Wallet;
import dev.confirmd.text.BadInput;
import dev.confirmd.wallet.descriptor.Address;
import dev.confirmd.wallet.descriptor.Descriptor;

/**
 * An export is refused in words, or gives a descriptor that the store can read back, and that its
 * own address confirms.
 */
public final class ExportFuzz {
  private static final String TWO = Wallet.key(2, true);

  private ExportFuzz() {}

  public static void fuzzerTestOneInput(byte[] input) {
    String text = new String(input, UTF_8).replace("KEY", Wallet.ACCOUNT_TPUB).replace("TWO", TWO);
    Descriptor descriptor;
    try {
      descriptor = WalletExport.read(text, Network.REGTEST, null).descriptor();
    } catch (BadInput refused) {
      return;
    }
    Script first = descriptor.scripts(0, 1).get(0);
    assertThat(Descriptor.parseStored(descriptor.text(), Network.REGTEST).scripts(0, 1))
        .containsExactly(first);
    assertThat(
            WalletExport.read(text, Network.REGTEST, Address.of(first, Network.REGTEST))
                .confirmedAt())
        .isPresent();
  }
}
