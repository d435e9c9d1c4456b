package dev.confirmd.engine.step;

import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.ledger.payment.DeferredDust;
import dev.confirmd.ledger.payment.PaymentChanges;
import dev.confirmd.text.Show;
import java.util.Set;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Logs the dust that a step has deferred, since no event reports it until much later. */
final class DustLog {
  private static final Logger log = LoggerFactory.getLogger(DustLog.class);

  private DustLog() {}

  static void deferred(PaymentChanges.Dust changes) {
    Set<Outpoint> known =
        changes.removed().stream().map(dust -> dust.first().id()).collect(Collectors.toSet());
    changes.added().stream()
        .filter(dust -> !known.contains(dust.first().id()))
        .collect(Collectors.groupingBy(dust -> dust.first().terms().address()))
        .forEach(
            (address, all) ->
                log.warn(
                    "{} is flooded with dust. {} sats in {} are recorded, and become payments from height {} on",
                    address,
                    all.stream().mapToLong(DeferredDust::sats).sum(),
                    Show.count(
                        all.stream().mapToLong(dust -> dust.outputs().size()).sum(),
                        "mined output"),
                    all.get(0).dueHeight()));
  }
}
