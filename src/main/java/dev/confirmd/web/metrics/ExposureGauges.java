package dev.confirmd.web.metrics;

import dev.confirmd.ledger.payment.Exposure;
import dev.confirmd.text.Show;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.MultiGauge;
import io.micrometer.core.instrument.Tags;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What an attack of each depth could take, and the stake at which it would pay. */
final class ExposureGauges {
  private final MultiGauge released;
  private final MultiGauge breakEven;

  ExposureGauges(MeterRegistry registry) {
    released =
        MultiGauge.builder("confirmd.released.sats")
            .description("The sum of the released payments with at most this many confirmations")
            .register(registry);
    breakEven =
        MultiGauge.builder("confirmd.break.even.sats")
            .description("The stake at which an attack of this depth starts to pay")
            .register(registry);
  }

  /** Takes null on a standby, which reports nothing. */
  synchronized void refresh(@Nullable Exposure exposure) {
    List<MultiGauge.Row<?>> sums = new ArrayList<>();
    List<MultiGauge.Row<?>> stakes = new ArrayList<>();
    if (exposure != null) {
      for (Exposure.Depth each : exposure.depths()) {
        Tags depth = Tags.of("depth", Integer.toString(each.depth()));
        sums.add(MultiGauge.Row.of(depth, each.releasedSats()));
        stakes.add(
            MultiGauge.Row.of(
                depth.and("attacker_share", Show.plain(exposure.attackerShare())),
                each.breakEvenSats()));
      }
    }
    released.register(sums, true);
    breakEven.register(stakes, true);
  }
}
