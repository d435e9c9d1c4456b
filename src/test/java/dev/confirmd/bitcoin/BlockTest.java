package dev.confirmd.bitcoin;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.confirmd.testing.Coins;
import dev.confirmd.testing.SharedData;
import java.io.IOException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class BlockTest {
  @ParameterizedTest
  @CsvSource({"413567, 1557", "702861, 2500", "829613, 591", "830000, 1851", "831328, 1979"})
  void realBlocksAreReadWhateverTheirSize(int height, int transactions) throws IOException {
    Block block = Block.read(SharedData.bytes("blocks/" + height + ".bin"));

    assertThat(block.transactions()).hasSize(transactions);
    assertThat(block.header().meetsTarget()).isTrue();
  }

  @Test
  void aRealBlockWithOneByteOfATransactionChangedIsRefused() throws IOException {
    byte[] bytes = SharedData.bytes("blocks/413567.bin");
    bytes[bytes.length - 1] ^= 1;

    assertThatThrownBy(() -> Block.read(bytes)).hasMessageContaining("merkle root");
  }

  @Test
  void aTransactionOfImpossibleAmountsIsRefused() {
    assertThatThrownBy(
            () ->
                Coins.spend(
                    Coins.coin(1), Coins.to(Coins.TILL, Tx.MAX_SATS), Coins.to(Coins.TILL, 1)))
        .hasMessageContaining("impossible amount");
  }

  /** The hashes are those that Bitcoin Core asserts. */
  @ParameterizedTest
  @CsvSource({
    "MAINNET, 000000000019d6689c085ae165831e934ff763ae46a2a6c172b3f1b60a8ce26f",
    "TESTNET3, 000000000933ea01ad0ee984209779baaec3ced90fa3f408719526f8d77f4943",
    "TESTNET4, 00000000da84f2bafbbc53dee25a72ae507ff4914b867c565be350b0da8bf043",
    "SIGNET, 00000008819873e925422c1ff0f99f7cc9bbb232af63a077a480a3633bee1ef6",
    "REGTEST, 0f9188f13cb7b2c71f2a335e3a4fc328bf5beb436012afca590b1a11466e2206"
  })
  void eachNetworkHasItsGenesisBlock(Network network, String hash) {
    assertThat(network.genesis()).hasToString(hash);
  }
}
