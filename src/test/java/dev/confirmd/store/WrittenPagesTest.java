package dev.confirmd.store;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Iterables;
import com.google.common.collect.Lists;
import com.google.common.hash.Hashing;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.ledger.chain.ScanStart;
import dev.confirmd.ledger.event.EventType;
import dev.confirmd.ledger.event.NewEvent;
import dev.confirmd.ledger.event.PaymentText;
import dev.confirmd.store.db.Database;
import dev.confirmd.testing.NewEvents;
import dev.confirmd.testing.Slow;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What a step's events cost follows the step, and not the size of the store. */
@Slow
class WrittenPagesTest {
  private static final Instant NOW = Instant.parse("2026-01-01T00:00:00Z");
  private static final ScanStart SCAN = ScanStart.first(1, NOW);
  private static final int EACH_STEP = 1_024;
  private static final int STEPS_IN_GROUP = 4;

  @Test
  void theEventsOfNewPaymentsWriteNoMorePagesInAStoreTenTimesTheSize(@TempDir Path path)
      throws IOException {
    try (DataFolder folder = DataFolder.open(path);
        Store store = Store.open(folder, Network.REGTEST)) {
      store.begin(Network.REGTEST, SCAN, NOW);
      store.writer.once("PRAGMA foreign_keys = OFF");
      List<Long> pages = new ArrayList<>();
      for (int step = 0; step < 10 * STEPS_IN_GROUP; step++) {
        List<NewEvent> events = savePayments(store.writer, step * EACH_STEP);
        store.writer.number("PRAGMA wal_checkpoint(TRUNCATE)");
        store.commit(StepChanges.of(NOW, SCAN, events));
        pages.add(store.writer.sql("PRAGMA wal_checkpoint").list(row -> row.getLong(2)).get(0));
      }

      long early = pages.get(STEPS_IN_GROUP - 1);
      assertThat(early).isPositive();
      assertThat(Iterables.getLast(pages)).as("of %s", pages).isLessThan(early * 5 / 4);
    }
  }

  /** Returns an event for each. */
  private static List<NewEvent> savePayments(Database database, int before) {
    List<Integer> numbers = IntStream.rangeClosed(before + 1, before + EACH_STEP).boxed().toList();
    database.run(
        () ->
            database
                .sql(
                    """
                INSERT INTO payments (ordinal, txid, vout, script, address, amount_sats, coinbase, policy, metadata,
                  invoice_sats, origin, first_seen_at, state, threshold)
                VALUES (:number, :txid, 0, '', '', 1, FALSE, '', '{}', 0, 'live', 0, 'seen', 0)
                """)
                .batch(
                    numbers,
                    (sql, number) -> sql.bind("number", number).bind("txid", txid(number))));
    return Lists.transform(
        numbers,
        number ->
            NewEvents.of(
                EventType.PAYMENT_SEEN,
                txid(number) + ":0",
                "",
                new PaymentText(
                    "{\"txid\":\"" + txid(number) + "\"",
                    ",\"first_seen_at\":\"\"",
                    ",\"state\":\"seen\",\"confirmations\":0"
                        + PaymentText.FIRST_SEEN
                        + ",\"safe_at\":null,\"blocks\":[]}",
                    null),
                List.of("shop")));
  }

  private static String txid(int number) {
    return Hashing.sha256().hashInt(number).toString();
  }
}
