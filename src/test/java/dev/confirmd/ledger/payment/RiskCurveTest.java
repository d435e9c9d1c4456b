package dev.confirmd.ledger.payment;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.store.Store;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.Paper;
import dev.confirmd.testing.Rig;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("both-stores")
class RiskCurveTest {
  @TempDir Path folder;

  private static List<RiskCurve.Point> curve(Rig rig, RawTx tx) {
    Store.Tables tables = rig.store.tables();
    return RiskCurve.of(
        tables.payments().find(tx.output(0)).orElseThrow(),
        rig.engine.status().rules(),
        tables.blocks().view(),
        tables.blocks()::range,
        new ChainHistories(rig.engine.status().rules(), tables.blocks()::range),
        rig.now);
  }

  @Test
  void itFollowsThePaperFromFirstSightUntilNow() {
    Rig rig = new Rig(Rig.config(folder, ""));
    Instant parent = rig.now;
    RawTx tx = Coins.payment(1, 1000);
    rig.pass(Duration.ofMinutes(1));
    rig.relay(tx);
    rig.mineAfter(4, tx);
    rig.mineAfter(20);
    rig.pass(Duration.ofMinutes(7));

    List<RiskCurve.Point> curve = curve(rig, tx);
    for (RiskCurve.Point point : curve) {
      double seconds = Duration.between(parent, point.at()).toMillis() / 1000.0;
      assertThat(point.risk())
          .isCloseTo(Paper.risk(point.confirmations(), 0.1, seconds), within(1e-12));
    }
    Map<Integer, LongSummaryStatistics> minutes =
        curve.stream()
            .collect(
                Collectors.groupingBy(
                    RiskCurve.Point::confirmations,
                    TreeMap::new,
                    Collectors.summarizingLong(
                        point -> Duration.between(parent, point.at()).toMinutes())));
    assertThat(minutes.values())
        .extracting(span -> span.getMin() + " to " + span.getMax())
        .containsExactly("1 to 5", "5 to 25", "25 to 32");
  }

  @Test
  void itNeverRunsBackwardsOrPastNowWhateverTheHeadersSay() {
    Rig rig = new Rig(Rig.config(folder, ""));
    RawTx tx = Coins.payment(1, 1000);
    rig.crash();
    rig.chain.mine(rig.now.plus(Duration.ofMinutes(90)), List.of(tx));
    rig.chain.mine(rig.now.plus(Duration.ofMinutes(5)), List.of());
    rig.chain.mine(rig.now.plus(Duration.ofMinutes(100)), List.of());
    rig.pass(Duration.ofMinutes(30));
    rig.restart();

    assertThat(curve(rig, tx).stream().map(RiskCurve.Point::at).toList())
        .isSorted()
        .endsWith(rig.now);
  }
}
