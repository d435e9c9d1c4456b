package dev.confirmd.store.eventlog;

import com.google.common.collect.Iterables;
import com.google.common.collect.Lists;
import dev.confirmd.ledger.event.EventData;
import dev.confirmd.ledger.event.EventType;
import dev.confirmd.store.db.Database;
import dev.confirmd.store.db.Maintenance;
import dev.confirmd.store.db.Sql;
import java.util.List;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Packs the events from before format 8, newest first. Each step is a transaction, so it can be
 * killed at any time.
 */
public final class EventPacking {
  private static final Logger log = LoggerFactory.getLogger(EventPacking.class);
  private static final int AT_ONCE = 50;
  private static final int LOG_EVERY = 50_000;

  private record Old(long sequence, String id, EventType type, String subject, String data) {}

  private final Database database;
  private final Maintenance maintenance;
  private boolean finished;
  private long done;

  public EventPacking(Database database, Maintenance maintenance) {
    this.database = database;
    this.maintenance = maintenance;
  }

  /** Packs one batch, and returns whether there was anything to pack. */
  public boolean step() {
    return !finished && database.call(this::packSome);
  }

  private boolean packSome() {
    long through = database.number("SELECT unpacked_through FROM daemon_state");
    List<Old> some =
        database
            .sql(
                "SELECT sequence, id, type, subject, data FROM events WHERE sequence <= :through ORDER BY sequence DESC LIMIT :limit")
            .bind("through", through)
            .bind("limit", AT_ONCE)
            .list(
                row ->
                    new Old(
                        row.getLong(1),
                        row.getString(2),
                        EventType.of(row.getString(3)),
                        row.getString(4),
                        row.getString(5)));
    if (some.isEmpty()) {
      if (done > 0) {
        log.info("All older events are packed. New data will take the room that they have left");
      }
      finished = true;
      return false;
    }
    if (done % LOG_EVERY == 0) {
      log.info("Packing older events, in the background: at sequence {}, and going down", through);
    }
    Subjects subjects = new Subjects(database, Lists.transform(some, Old::subject));
    try (PackedEvents packer = new PackedEvents(database)) {
      database
          .sql(
              "UPDATE events SET "
                  + Sql.assignments("id, subject, data, head, packed")
                  + maintenance.afterShrinking()
                  + " WHERE sequence = :sequence")
          .batch(
              some,
              (sql, old) -> {
                long payment = subjects.paymentNumber(old.subject());
                sql.bind("id", EventIds.stored(old.id(), payment))
                    .bind("subject", subjects.stored(old.subject()))
                    .bind("sequence", old.sequence());
                packer.bind(
                    sql,
                    old.type().id().startsWith("payment.")
                        ? OldPaymentJson.cut(old.data())
                        : new EventData.Whole(old.data()),
                    payment,
                    old.sequence());
              });
      packer.saveHeads();
    }
    database
        .sql("UPDATE daemon_state SET unpacked_through = :through")
        .bind("through", Iterables.getLast(some).sequence() - 1)
        .run();
    done += some.size();
    return true;
  }
}
