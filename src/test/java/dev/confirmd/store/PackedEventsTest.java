package dev.confirmd.store;

import static dev.confirmd.testing.Coins.coin;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.RigTest;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Events take little room, and read as they did whatever becomes of the chain. */
class PackedEventsTest extends RigTest {
  private long count(String from) {
    return rig.store.writer.number("SELECT COUNT(*) FROM " + from);
  }

  @Test
  void eachReadsTheSameAfterItsBlocksAreReplacedOnceAndAgain() {
    configure(
        "watches: [{id: till, address: "
            + Coins.TILL.text()
            + ", metadata: {a: {x: 1, state: seen, confirmations: 1, first_seen_at: x, safe_at: 1, blocks: []}, b: \"\\x02\\x03é\"}}]");
    rig.relay(PAY);
    rig.mineQuickly(3, PAY);
    rig.reorganise(2, 0);
    rig.reorganise(4, 1, PAY);
    rig.crash();
    IntStream.range(0, 110).forEach(unused -> rig.chain.mine(rig.now, List.of()));
    rig.restart();
    assertThat(rig.told(ID, "payment.final").get(0).path("blocks")).hasSize(100);
    rig.reorganise(115, 0);
    assertThat(rig.story(ID)).contains("revoked");

    rig.assertEventsReadAsTheyDid();
    assertThat(count("event_heads")).isOne();
    assertThat(count("events WHERE packed IS NULL OR LENGTH(packed) > 300")).isZero();
  }

  @Test
  void olderOnesArePackedAFewAtATimeThoughEachStepIsTheLastOfItsRun() {
    rig.mineQuickly(
        5,
        IntStream.range(1, 20).mapToObj(coin -> Coins.payment(coin, 1_000)).toArray(RawTx[]::new));
    rig.reorganise(2, 0);
    Stores.unpackEvents();

    int steps = 0;
    while (new Housekeeping(rig.store, null).step(rig.now, rig.engine.status().tip())) {
      rig.assertEventsReadAsTheyDid();
      if (steps++ == 0) {
        rig.reorganise(7, 0);
        assertThat(count("events WHERE type = 'payment.safe' AND superseded_by IS NULL"))
            .as("in either form, good news is taken back")
            .isZero();
      }
    }
    assertThat(steps).isGreaterThan(2);
    assertThat(count("events WHERE packed IS NULL")).isZero();
  }

  @ParameterizedTest
  @ValueSource(strings = {"blocks WHERE height = 3", "event_heads"})
  void anEventWhosePartsAreMissingFailsLoudly(String rows) {
    rig.mineQuickly(2, PAY);
    Stores.execute("DELETE FROM " + rows);

    assertThatThrownBy(() -> rig.store.tables().events().after(0, 100))
        .hasMessageContaining("is missing: restore a backup");
  }
}
