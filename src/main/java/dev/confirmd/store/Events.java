package dev.confirmd.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.collect.Lists;
import dev.confirmd.payment.EventType;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.bitcoinj.base.Sha256Hash;
import org.jdbi.v3.core.Handle;
import org.jdbi.v3.core.statement.PreparedBatch;

/** Every event, in order. */
public final class Events {
  private static final int ID_BYTES = 16;
  private static final int IDS_PER_QUERY = 500;

  private final Database database;

  Events(Database database) {
    this.database = database;
  }

  /** Oldest first, from just after the sequence. */
  public Page<Event> after(long sequence, int limit) {
    return Page.of(
        database.call(
            sql ->
                sql.select(
                        "SELECT * FROM events WHERE sequence > ? ORDER BY sequence LIMIT ?",
                        sequence,
                        limit + 1)
                    .map((row, unused) -> Map.entry(row.getLong("sequence"), read(row)))
                    .list()),
        limit);
  }

  /** Newest first. */
  public List<Event> newest(int limit, Set<EventType> leftOut) {
    return database.call(
        sql ->
            sql.createQuery(
                    "SELECT * FROM events WHERE type NOT IN (<types>) ORDER BY sequence DESC LIMIT :rows")
                .bindList("types", leftOut.stream().map(EventType::id).toList())
                .bind("rows", limit)
                .map((row, unused) -> read(row))
                .list());
  }

  public Optional<Event> find(String id) {
    return database.call(
        sql ->
            sql.select("SELECT * FROM events WHERE id = ?", id)
                .map((row, unused) -> read(row))
                .findOne());
  }

  public Optional<Event> lastAbout(String subject) {
    return database.call(
        sql ->
            sql.select(
                    "SELECT * FROM events WHERE subject = ? ORDER BY sequence DESC LIMIT 1",
                    subject)
                .map((row, unused) -> read(row))
                .findOne());
  }

  /** Numbers the events, and marks the good news that they take back. */
  List<Event> append(List<NewEvent> drafts, long lastSequence, Instant now) {
    if (drafts.isEmpty()) {
      return List.of();
    }
    return database.call(
        sql -> {
          Set<String> taken = stored(sql, drafts.stream().map(draft -> id(draft, 1)).toList());
          List<Event> events = new ArrayList<>();
          PreparedBatch insert =
              sql.prepareBatch(
                  "INSERT INTO events (sequence, id, type, subject, created_at, data) VALUES (?, ?, ?, ?, ?, ?)");
          PreparedBatch supersede =
              sql.prepareBatch(
                  "UPDATE events SET superseded_by = ? WHERE subject = ? AND sequence < ? AND type = ? AND superseded_by IS NULL");
          for (NewEvent draft : drafts) {
            String id = id(draft, 1);
            for (int occurrence = 2; !taken.add(id); occurrence++) {
              id = id(draft, occurrence);
              taken.addAll(stored(sql, List.of(id)));
            }
            Event event =
                new Event(
                    lastSequence + events.size() + 1,
                    id,
                    draft.type(),
                    draft.subject(),
                    now,
                    draft.data(),
                    null);
            events.add(event);
            insert.add(
                event.sequence(),
                id,
                event.type().id(),
                event.subject(),
                now.toEpochMilli(),
                event.data());
            event
                .type()
                .takesBack()
                .forEach(
                    type ->
                        supersede.add(event.id(), event.subject(), event.sequence(), type.id()));
          }
          insert.execute();
          supersede.execute();
          return events;
        });
  }

  private static Set<String> stored(Handle sql, List<String> ids) {
    Set<String> found = new HashSet<>();
    for (List<String> some : Lists.partition(ids, IDS_PER_QUERY)) {
      String marks = String.join(",", Collections.nCopies(some.size(), "?"));
      found.addAll(
          sql.select("SELECT id FROM events WHERE id IN (" + marks + ")", some.toArray())
              .mapTo(String.class)
              .list());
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

  static Event read(ResultSet row) throws SQLException {
    return new Event(
        row.getLong("sequence"),
        row.getString("id"),
        EventType.of(row.getString("type")),
        row.getString("subject"),
        Database.time(row, "created_at"),
        row.getString("data"),
        row.getString("superseded_by"));
  }
}
