package dev.confirmd.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.collect.ListMultimap;
import com.google.common.collect.Lists;
import com.google.common.collect.Multimaps;
import dev.confirmd.event.CommittedEvent;
import dev.confirmd.event.EventType;
import dev.confirmd.event.NewEvent;
import dev.confirmd.event.StoredEvent;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.bitcoinj.base.Sha256Hash;

/** Every event, in order. */
public final class Events {
  private static final int ID_BYTES = 16;
  private static final String ID_PREFIX = "evt_";
  private static final int PACKED_AT_ONCE = 1_000;
  private static final String SELECT =
      "SELECT e.*, (SELECT packed FROM event_heads WHERE hash = e.head) AS packed_head FROM events e ";

  private final Database database;

  Events(Database database) {
    this.database = database;
  }

  /** Oldest first, from just after the sequence. */
  public Page<StoredEvent> after(long sequence, int limit) {
    return Page.of(
        database.list(
            SELECT + "WHERE sequence > ? ORDER BY sequence LIMIT ?",
            row -> Map.entry(row.getLong("sequence"), read(row)),
            sequence,
            limit + 1),
        limit);
  }

  /** Newest first. */
  public List<StoredEvent> newest(int limit, Set<EventType> leftOut) {
    return database.list(
        SELECT
            + "WHERE type NOT IN ("
            + Database.marks(leftOut.size())
            + ") ORDER BY sequence DESC LIMIT ?",
        this::read,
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
    return database.number("SELECT COALESCE(MAX(removed_through), 0) FROM daemon_state");
  }

  public Optional<StoredEvent> find(String id) {
    return database.call(() -> database.find(SELECT + "WHERE id = ?", this::read, id));
  }

  public Optional<StoredEvent> lastAbout(String subject) {
    return database.find(
        SELECT + "WHERE subject = ? ORDER BY sequence DESC LIMIT 1", this::read, subject);
  }

  /** Numbers the events, and marks the good news that they take back. */
  List<CommittedEvent> append(List<NewEvent> added, long lastSequence, Instant now) {
    List<Map.Entry<String, NewEvent>> withFirstIds =
        added.stream().map(event -> Map.entry(id(event, 1), event)).toList();
    Set<String> taken = stored(Lists.transform(withFirstIds, Map.Entry::getKey));
    List<CommittedEvent> events = new ArrayList<>();
    List<Map.Entry<CommittedEvent, EventType>> takenBack = new ArrayList<>();
    long sequence = lastSequence;
    for (Map.Entry<String, NewEvent> next : withFirstIds) {
      String id = next.getKey();
      for (int occurrence = 2; !taken.add(id); occurrence++) {
        id = id(next.getValue(), occurrence);
        taken.addAll(stored(List.of(id)));
      }
      CommittedEvent event = new CommittedEvent(++sequence, id, now, next.getValue());
      events.add(event);
      event.type().takesBack().forEach(type -> takenBack.add(Map.entry(event, type)));
    }
    insert(events, now);
    database.batch(
        "UPDATE events SET superseded_by = ? WHERE subject IN (?, ?) AND sequence < ? AND type = ? AND superseded_by IS NULL",
        takenBack,
        each ->
            Database.values(
                each.getKey().id(),
                each.getKey().subject(),
                Subjects.stored(each.getKey().subject()),
                each.getKey().sequence(),
                each.getValue().id()));
    return events;
  }

  private void insert(List<CommittedEvent> events, Instant now) {
    if (events.isEmpty()) {
      return;
    }
    try (PackedEvents packer = new PackedEvents(database)) {
      for (List<CommittedEvent> some : Lists.partition(events, PACKED_AT_ONCE)) {
        database.batch(
            "INSERT INTO events (sequence, id, type, subject, created_at, data, head, packed) VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
            some,
            event -> {
              PackedEvents.Columns columns =
                  packer.pack(event.type(), events.get(0).sequence(), event.content().data().get());
              return Database.values(
                  event.sequence(),
                  event.id(),
                  event.type().id(),
                  Subjects.stored(event.subject()),
                  now.toEpochMilli(),
                  columns.data,
                  columns.head,
                  columns.packed);
            });
        packer.saveHeads();
      }
    }
  }

  /**
   * An id stays taken when its event has been removed, or a receiver might pass over a new event as
   * a repeat.
   */
  private Set<String> stored(List<String> ids) {
    Set<String> found = new HashSet<>();
    database.eachAmong("SELECT id FROM events WHERE id", ids, row -> found.add(row.getString(1)));
    if (!ids.isEmpty() && removedThrough() > 0) {
      ListMultimap<Long, String> byStart = Multimaps.index(ids, Events::startOf);
      database.eachAmong(
          "SELECT id FROM removed_events WHERE id",
          List.copyOf(byStart.keySet()),
          row -> found.addAll(byStart.get(row.getLong(1))));
    }
    return found;
  }

  /** The first 64 bits of an id. */
  static long startOf(String id) {
    return HexFormat.fromHexDigitsToLong(
        id, ID_PREFIX.length(), ID_PREFIX.length() + 2 * Long.BYTES);
  }

  /** Holds no time or sequence, so a restored backup that replays the chain repeats its ids. */
  private static String id(NewEvent event, int occurrence) {
    String facts =
        String.join(
            "\n", event.type().id(), event.subject(), event.key(), Integer.toString(occurrence));
    return ID_PREFIX
        + HexFormat.of().formatHex(Sha256Hash.hash(facts.getBytes(UTF_8)), 0, ID_BYTES);
  }

  private StoredEvent read(ResultSet row) throws SQLException {
    return read(row, PackedEvents.unpack(row, database));
  }

  static StoredEvent read(ResultSet row, String data) throws SQLException {
    return new StoredEvent(
        row.getLong("sequence"),
        row.getString("id"),
        EventType.of(row.getString("type")),
        row.getString("subject"),
        Database.time(row, "created_at"),
        data,
        row.getString("superseded_by"));
  }
}
