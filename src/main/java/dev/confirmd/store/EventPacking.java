package dev.confirmd.store;

import com.google.common.collect.Iterables;
import com.google.common.collect.Lists;
import dev.confirmd.ledger.event.EventType;
import java.util.List;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Packs the events from before format 8, newest first. Each step is a transaction, so it can be
 * killed at any time.
 */
final class EventPacking {
  private static final Logger log = LoggerFactory.getLogger(EventPacking.class);
  private static final int AT_ONCE = 50;
  private static final int LOG_EVERY = 50_000;

  private record Old(long sequence, String id, EventType type, String subject, String data) {}

  private final Database database;
  private final Maintenance maintenance;
  private boolean finished;
  private long done;

  EventPacking(Database database, Maintenance maintenance) {
    this.database = database;
    this.maintenance = maintenance;
  }

  /** Returns whether there was anything to do. */
  boolean step() {
    return !finished && database.call(this::packSome);
  }

  private boolean packSome() {
    long through = database.number("SELECT unpacked_through FROM daemon_state");
    List<Old> some =
        database.list(
            "SELECT sequence, id, type, subject, data FROM events WHERE sequence <= ? ORDER BY sequence DESC LIMIT ?",
            row ->
                new Old(
                    row.getLong(1),
                    row.getString(2),
                    EventType.of(row.getString(3)),
                    row.getString(4),
                    row.getString(5)),
            through,
            AT_ONCE);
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
      database.batch(
          "UPDATE events SET id = ?, subject = ?, data = ?, head = ?, packed = ?"
              + maintenance.afterShrinking()
              + " WHERE sequence = ?",
          some,
          old -> {
            long payment = subjects.paymentNumber(old.subject());
            PackedEvents.Columns columns =
                packer.pack(old.type(), payment, old.sequence(), old.data());
            return Database.values(
                EventIds.stored(old.id(), payment),
                subjects.stored(old.subject()),
                columns.data,
                columns.head,
                columns.packed,
                old.sequence());
          });
      packer.saveHeads();
    }
    database.execute(
        "UPDATE daemon_state SET unpacked_through = ?", Iterables.getLast(some).sequence() - 1);
    done += some.size();
    return true;
  }
}
