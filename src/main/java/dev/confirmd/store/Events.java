package dev.confirmd.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.collect.Lists;
import dev.confirmd.event.CommittedEvent;
import dev.confirmd.event.EventType;
import dev.confirmd.event.NewEvent;
import dev.confirmd.event.StoredEvent;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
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
  private static final int IDS_PER_QUERY = 64;
  private static final String STORED =
      "SELECT id FROM events WHERE id IN (" + Database.marks(IDS_PER_QUERY) + ")";

  private final Database database;

  Events(Database database) {
    this.database = database;
  }

  /** Oldest first, from just after the sequence. */
  public Page<StoredEvent> after(long sequence, int limit) {
    return Page.of(
        database.list(
            "SELECT * FROM events WHERE sequence > ? ORDER BY sequence LIMIT ?",
            row -> Map.entry(row.getLong("sequence"), read(row)),
            sequence,
            limit + 1),
        limit);
  }

  /** Newest first. */
  public List<StoredEvent> newest(int limit, Set<EventType> leftOut) {
    return database.list(
        "SELECT * FROM events WHERE type NOT IN ("
            + Database.marks(leftOut.size())
            + ") ORDER BY sequence DESC LIMIT ?",
        Events::read,
        Stream.concat(leftOut.stream().map(EventType::id), Stream.of(limit)).toArray());
  }

  /** The next event gets the one after this. */
  public long lastSequence() {
    return DaemonState.lastSequence(database);
  }

  public Optional<StoredEvent> find(String id) {
    return database.find("SELECT * FROM events WHERE id = ?", Events::read, id);
  }

  public Optional<StoredEvent> lastAbout(String subject) {
    return database.find(
        "SELECT * FROM events WHERE subject = ? ORDER BY sequence DESC LIMIT 1",
        Events::read,
        subject);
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
    database.batch(
        "INSERT INTO events (sequence, id, type, subject, created_at, data) VALUES (?, ?, ?, ?, ?, ?)",
        events,
        event ->
            Database.values(
                event.sequence(),
                event.id(),
                event.type().id(),
                event.subject(),
                now.toEpochMilli(),
                event.content().data().get()));
    database.batch(
        "UPDATE events SET superseded_by = ? WHERE subject = ? AND sequence < ? AND type = ? AND superseded_by IS NULL",
        takenBack,
        each ->
            Database.values(
                each.getKey().id(),
                each.getKey().subject(),
                each.getKey().sequence(),
                each.getValue().id()));
    return events;
  }

  private Set<String> stored(List<String> ids) {
    Set<String> found = new HashSet<>();
    for (List<String> some : Lists.partition(ids, IDS_PER_QUERY)) {
      database.each(
          STORED, row -> found.add(row.getString(1)), Arrays.copyOf(some.toArray(), IDS_PER_QUERY));
    }
    return found;
  }

  /** Holds no time or sequence, so a restored backup that replays the chain repeats its ids. */
  private static String id(NewEvent event, int occurrence) {
    String facts =
        String.join(
            "\n", event.type().id(), event.subject(), event.key(), Integer.toString(occurrence));
    return "evt_" + HexFormat.of().formatHex(Sha256Hash.hash(facts.getBytes(UTF_8)), 0, ID_BYTES);
  }

  static StoredEvent read(ResultSet row) throws SQLException {
    return new StoredEvent(
        row.getLong("sequence"),
        row.getString("id"),
        EventType.of(row.getString("type")),
        row.getString("subject"),
        Database.time(row, "created_at"),
        row.getString("data"),
        row.getString("superseded_by"));
  }
}
