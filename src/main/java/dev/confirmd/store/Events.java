package dev.confirmd.store;

import com.google.common.collect.Iterables;
import com.google.common.collect.Lists;
import dev.confirmd.ledger.event.CommittedEvent;
import dev.confirmd.ledger.event.EventType;
import dev.confirmd.ledger.event.NewEvent;
import dev.confirmd.ledger.event.StoredEvent;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** Every event, in order. */
public final class Events {

  private static final int PACKED_AT_ONCE = 1_000;

  /**
   * Before data format 9, an invoice's event listed all of its payments, and could take megabytes.
   */
  private static final int OVERSIZED_BYTES = 32_000;

  private static final String SELECT =
      "SELECT e.*, (SELECT packed FROM event_heads h WHERE h.id = e.head) AS packed_head FROM events e ";

  private final Database database;

  Events(Database database) {
    this.database = database;
  }

  /**
   * Oldest first, from just after the sequence. The page ends early at an oversized event, so that
   * it holds one at most.
   */
  public Page<StoredEvent> after(long sequence, int limit) {
    List<Map.Entry<Long, Boolean>> oversized =
        database.list(
            "SELECT sequence, octet_length(data) > ? FROM events WHERE sequence > ? ORDER BY sequence LIMIT ?",
            row -> Map.entry(row.getLong(1), row.getBoolean(2)),
            OVERSIZED_BYTES,
            sequence,
            limit + 1);
    int first = Iterables.indexOf(oversized, Map.Entry::getValue);
    int count = first < 0 ? limit : Math.min(limit, first + 1);
    return new Page<>(
        database.list(
            SELECT + "WHERE sequence > ? ORDER BY sequence LIMIT ?", this::read, sequence, count),
        oversized.size() > count ? oversized.get(count - 1).getKey() : null);
  }

  /** Newest first, and {@linkplain StoredEvent#abridged abridged}. */
  public List<StoredEvent> newest(int limit, Set<EventType> leftOut) {
    return database.list(
        SELECT
            + "WHERE type NOT IN ("
            + Database.marks(leftOut.size())
            + ") ORDER BY sequence DESC LIMIT ?",
        row -> read(row).abridged(),
        Stream.concat(leftOut.stream().map(EventType::id), Stream.of(limit)).toArray());
  }

  /** The next event gets the one after this. */
  public long lastSequence() {
    return DaemonState.lastSequence(database);
  }

  /**
   * The sequence of the newest event that retention has removed, or 0. Some before it may remain.
   */
  public long removedThrough() {
    return DaemonState.removedThrough(database);
  }

  public Optional<StoredEvent> find(String id) {
    return database.call(
        () ->
            new EventIds(database)
                .findStored(id)
                .flatMap(stored -> database.find(SELECT + "WHERE id = ?", this::read, stored)));
  }

  /** Quicker than {@link #find}. Nothing if it has been removed. */
  public Optional<StoredEvent> at(long sequence) {
    return database.call(() -> database.find(SELECT + "WHERE sequence = ?", this::read, sequence));
  }

  /** Takes any subject but a payment. */
  public Optional<StoredEvent> lastAbout(String subject) {
    return database.find(
        SELECT + "WHERE subject = ? ORDER BY sequence DESC LIMIT 1", this::read, subject);
  }

  /** Numbers the events, and marks the good news that they take back. */
  List<CommittedEvent> append(List<NewEvent> added, Subjects subjects, Instant now) {
    List<String> ids = new EventIds(database).assign(added, subjects);
    List<CommittedEvent> events = new ArrayList<>();
    List<Map.Entry<CommittedEvent, EventType>> takenBack = new ArrayList<>();
    long first = lastSequence() + 1;
    for (int i = 0; i < added.size(); i++) {
      CommittedEvent event = new CommittedEvent(first + i, ids.get(i), now, added.get(i));
      events.add(event);
      event.type().takesBack().forEach(type -> takenBack.add(Map.entry(event, type)));
    }
    insert(events, subjects, now);
    database.batch(
        "UPDATE events SET superseded_by = ? WHERE subject IN (?, ?) AND sequence < ? AND type = ? AND superseded_by IS NULL",
        takenBack,
        each ->
            Database.values(
                each.getKey().id(),
                each.getKey().subject(),
                subjects.stored(each.getKey().subject()),
                each.getKey().sequence(),
                each.getValue().id()));
    return events;
  }

  private void insert(List<CommittedEvent> events, Subjects subjects, Instant now) {
    if (events.isEmpty()) {
      return;
    }
    try (PackedEvents packer = new PackedEvents(database)) {
      for (List<CommittedEvent> some : Lists.partition(events, PACKED_AT_ONCE)) {
        database.batch(
            "INSERT INTO events (sequence, id, type, subject, created_at, data, head, packed) VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
            some,
            event -> {
              long payment = subjects.paymentNumber(event.subject());
              PackedEvents.Columns columns =
                  packer.pack(
                      event.type(),
                      payment,
                      events.get(0).sequence(),
                      event.content().data().get());
              return Database.values(
                  event.sequence(),
                  EventIds.stored(event.id(), payment),
                  event.type().id(),
                  subjects.stored(event.subject()),
                  now.toEpochMilli(),
                  columns.data,
                  columns.head,
                  columns.packed);
            });
        packer.saveHeads();
      }
    }
  }

  private StoredEvent read(ResultSet row) throws SQLException {
    return read(row, PackedEvents.unpack(row, database));
  }

  static StoredEvent read(ResultSet row, String data) throws SQLException {
    return new StoredEvent(
        row.getLong("sequence"),
        EventIds.shown(row.getString("id")),
        EventType.of(row.getString("type")),
        row.getString("subject"),
        Database.time(row, "created_at"),
        data,
        row.getString("superseded_by"));
  }
}
