package dev.confirmd.wallet.descriptor;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.Script;
import dev.confirmd.testing.Wallet;
import dev.confirmd.text.BadInput;

/**
 * A descriptor is refused in words, or gives addresses and reads the same from its stored text. A K
 * in it stands for a valid key, which no fuzzer could guess.
 */
public final class DescriptorFuzz {
  private DescriptorFuzz() {}

  public static void fuzzerTestOneInput(byte[] input) {
    Descriptor descriptor;
    try {
      descriptor =
          Descriptor.parse(
              new String(input, UTF_8).replaceAll("\\bK\\b", Wallet.TPUB), Network.REGTEST);
    } catch (BadInput refused) {
      return;
    }
    Descriptor stored = Descriptor.parseStored(descriptor.text(), Network.REGTEST);
    Script script = descriptor.scripts(0, 1).get(0);
    assertThat(stored).isEqualTo(descriptor);
    assertThat(stored.scripts(0, 1)).containsExactly(script);
    assertThat(Address.parse(Address.of(script, Network.REGTEST).text(), Network.REGTEST).script())
        .isEqualTo(script);
  }
}
