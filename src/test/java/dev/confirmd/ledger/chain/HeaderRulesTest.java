package dev.confirmd.ledger.chain;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.confirmd.bitcoin.Header;
import dev.confirmd.bitcoin.Network;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.stream.LongStream;
import org.bitcoinj.base.Sha256Hash;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * The rules that no real headers at hand exercise. The headers have no work, which is checked last.
 */
class HeaderRulesTest {
  private static final int EASY = 0x1d00ffff;
  private static final int HARD = 0x1c05a3f4;
  private static final long T0 = 1_700_000_000;
  private static final long TWO_WEEKS = 1_209_600;

  private final Map<Sha256Hash, ChainBlock> blocks = new HashMap<>();
  private ChainBlock tip;

  private void start(long time, int bits) {
    tip =
        ChainBlock.root(
            Header.of(
                1,
                Sha256Hash.ZERO_HASH,
                Sha256Hash.ZERO_HASH,
                Instant.ofEpochSecond(time),
                bits,
                0),
            4032,
            Instant.EPOCH);
    blocks.put(tip.hash(), tip);
  }

  private void extend(int count, long time, int bits) {
    for (int i = 0; i < count; i++) {
      tip = tip.child(next(time, bits), Instant.EPOCH, Arrival.FETCHED);
      blocks.put(tip.hash(), tip);
    }
  }

  private Header next(long time, int bits) {
    return Header.of(1, tip.hash(), Sha256Hash.ZERO_HASH, Instant.ofEpochSecond(time), bits, 0);
  }

  private HeaderRules rules(Network network) {
    return new HeaderRules(network, hash -> Optional.ofNullable(blocks.get(hash)));
  }

  private void assertFault(Network network, Header header, long now, String fault) {
    assertThatThrownBy(() -> rules(network).check(header, tip, Instant.ofEpochSecond(now)))
        .isInstanceOf(BadHeader.class)
        .hasMessageContaining(fault);
  }

  /**
   * The figures are those of Bitcoin Core's pow_tests: ordinary, at the limit, and at either clamp.
   */
  @ParameterizedTest
  @CsvSource({
    "1261130161, 1262152739, 0x1d00ffff, 0x1d00d86a",
    "1231006505, 1233061996, 0x1d00ffff, 0x1d00ffff",
    "1279008237, 1279297671, 0x1c05a3f4, 0x1c0168fd",
    "1263163443, 1269211443, 0x1c387f6f, 0x1d00e1fd"
  })
  void retargets(long first, long last, int bits, int expected) {
    start(first, bits);
    extend(2015, last, bits);

    assertThat(rules(Network.MAINNET).requiredBits(next(last + 1, 0), tip)).isEqualTo(expected);
  }

  @ParameterizedTest
  @EnumSource(names = {"TESTNET3", "TESTNET4"})
  void aTestnetBlockIsEasyAfterTwentyMinutesAndTheNextIsNot(Network network) {
    start(T0, HARD);
    extend(3, T0 + 5000, EASY);

    assertThat(rules(network).requiredBits(next(T0 + 6201, 0), tip)).isEqualTo(EASY);
    assertThat(rules(network).requiredBits(next(T0 + 6200, 0), tip)).isEqualTo(HARD);
  }

  @Test
  void anEasyLastBlockResetsTestnet3ButNotTestnet4() {
    start(T0, HARD);
    extend(2015, T0 + TWO_WEEKS, EASY);

    assertThat(rules(Network.TESTNET3).requiredBits(next(T0 + 2 * TWO_WEEKS, 0), tip))
        .isEqualTo(EASY);
    assertThat(rules(Network.TESTNET4).requiredBits(next(T0 + 2 * TWO_WEEKS, 0), tip))
        .isEqualTo(HARD);
  }

  @Test
  void testnet4AloneRefusesATimeWarp() {
    long end = T0 + TWO_WEEKS;
    start(T0, HARD);
    extend(2014, T0, HARD);
    extend(1, end, HARD);

    assertFault(Network.TESTNET4, next(end - 601, HARD), end, "BIP 94");
    assertFault(Network.TESTNET4, next(end - 600, HARD), end, "proof of work");
    assertFault(Network.TESTNET3, next(end - 601, HARD), end, "proof of work");
  }

  @Test
  void aTimeMustPassTheMedianOfElevenAndStayWithinTwoHours() {
    start(T0, HARD);
    LongStream.rangeClosed(1, 20).forEach(i -> extend(1, T0 + i, HARD));

    assertFault(Network.MAINNET, next(T0 + 15, HARD), T0, "no later than");
    assertFault(Network.MAINNET, next(T0 + 16, HARD), T0, "proof of work");
    assertFault(Network.MAINNET, next(T0 + 7200, HARD), T0, "proof of work");
    assertFault(Network.MAINNET, next(T0 + 7201, HARD), T0, "two hours ahead");
    assertFault(Network.MAINNET, next(T0 + 7200, EASY), T0, "wrong difficulty");
  }

  /** A block at the limit of the node's clock, which is a minute ahead of ours. */
  @ParameterizedTest
  @CsvSource({
    "MAINNET, 7260, true",
    "TESTNET4, 7260, false",
    "TESTNET3, 7260, false",
    "TESTNET4, 7801, true"
  })
  void onlyATestnetAllowsForSkewBeyondTwoHours(Network network, long ahead, boolean refused) {
    start(T0, HARD);

    assertFault(
        network, next(T0 + 600, HARD), T0 + 600 - ahead, refused ? "two hours ahead" : "work");
  }

  @ParameterizedTest
  @CsvSource({"MAINNET, true", "TESTNET4, false"})
  void blocksThatAreStampedAheadShowASlowClockExceptOnATestnet(Network network, boolean shown) {
    start(T0, HARD);
    for (int i = 1; i <= 11; i++) {
      tip =
          tip.child(
              next(T0 + 1200L * i + 7000, EASY),
              Instant.ofEpochSecond(T0 + 1200L * i),
              Arrival.TRUSTED);
      blocks.put(tip.hash(), tip);
    }

    assertThat(
            new ArrivalRules(Duration.ofMinutes(10), network.hasEasyBlocks(), blocks::get)
                .unusualLag(tip))
        .isEqualTo(Optional.of(Duration.ofSeconds(-7000)).filter(lag -> shown));
  }
}
