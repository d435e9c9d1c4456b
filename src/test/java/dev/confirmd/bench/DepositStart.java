package dev.confirmd.bench;

import static org.assertj.core.api.Assertions.assertThat;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.Script;
import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.ledger.payment.Creation;
import dev.confirmd.ledger.watch.DepositAddress;
import dev.confirmd.ledger.watch.PackedScripts;
import dev.confirmd.store.db.Database;
import dev.confirmd.store.db.Sqlite;
import dev.confirmd.store.tables.Addresses;
import dev.confirmd.store.tables.Watches;
import dev.confirmd.wallet.descriptor.Address;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;

/** The start of a daemon that has given out a million deposit addresses. */
final class DepositStart {
  private static final int ADDRESSES = Lab.MANY - 100;
  private static final int ROUNDS = 5;

  private DepositStart() {}

  static void run(Lab lab) throws Exception {
    Path folder = lab.daemon(Lab.MANY);
    Script last = giveOut(folder.resolve("data/confirmd.db"));
    try (SmallNode small = new SmallNode()) {
      while (small.chain.height() < FullBlocks.FIRST_HEIGHT) {
        small.chain.mine(Instant.now(), List.of());
      }
      List<Double> seconds = new ArrayList<>();
      List<Double> megabytes = new ArrayList<>();
      for (int round = 0; round <= ROUNDS; round++) {
        try (Launched daemon = new Launched(folder, Lab.settings(small.node.address(), Lab.MANY))) {
          seconds.add(daemon.secondsUntil("In sync"));
          RawTx deposit = small.paymentsTo(List.of(last))[0];
          daemon.api().awaitSyncedAt(small.node.mine(Instant.now(), deposit));
          assertThat(daemon.api().payment(deposit.output(0)).path("address_id").asText())
              .isEqualTo("customer-" + (ADDRESSES - 1));
          megabytes.add(daemon.peakMegabytes());
        }
      }
      // The first start had the chain to read.
      lab.report(
          "With %,d deposit addresses: ready in %.2f s, and a peak of %.0f MB after a deposit",
          ADDRESSES, Lab.median(seconds.subList(1, ROUNDS + 1)), Collections.max(megabytes));
    }
  }

  /**
   * Stores the addresses in one transaction, since a million requests would take most of an hour.
   * Returns the last one's script.
   */
  private static Script giveOut(Path file) {
    try (Database database = Sqlite.writer(file)) {
      Addresses table = new Addresses(database);
      PackedScripts scripts =
          new Watches(database, Network.REGTEST)
              .descriptors()
              .find(Lab.WALLET.identity())
              .orElseThrow()
              .scripts();
      Creation created = new Creation(Instant.now(), Instant.now(), 0);
      database.run(
          () -> {
            for (int index = 0; index < ADDRESSES; index++) {
              Script script = Script.of(scripts.packed(index, index + 1));
              table.insert(
                  Map.of(
                      new DepositAddress(
                          new DepositAddress.Request("customer-" + index, "shop", null, "{}"),
                          Address.of(script, Network.REGTEST).text(),
                          script,
                          index,
                          "default",
                          created),
                      Lab.WALLET));
            }
          });
      return Script.of(scripts.packed(ADDRESSES - 1, ADDRESSES));
    }
  }
}
