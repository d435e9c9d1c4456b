package dev.confirmd.store.eventlog;

import static java.util.stream.Collectors.joining;

import com.google.common.collect.Iterables;
import com.google.common.collect.Lists;
import dev.confirmd.ledger.event.CommittedEvent;
import dev.confirmd.ledger.event.EventType;
import dev.confirmd.ledger.event.NewEvent;
import dev.confirmd.ledger.event.StoredEvent;
import dev.confirmd.store.db.Columns;
import dev.confirmd.store.db.Database;
import dev.confirmd.store.db.Page;
import dev.confirmd.store.db.Sql;
import dev.confirmd.store.tables.DaemonState;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Every event, in order. */
public final class Events {

  private static final int PACKED_AT_ONCE = 1_000;

  /**
   * Before data format 9, an invoice's event listed all of its payments, and could take megabytes.
   */
  private static final int OVERSIZED_BYTES = 32_000;

  private static final String SELECT =
      "SELECT e.*, (SELECT packed FROM event_heads h WHERE h.id = e.head) AS packed_head FROM events e ";

  private static final String INSERT =
      Sql.insert("events", "sequence, id, type, subject, created_at, data, head, packed");

  private final Database database;

  public Events(Database database) {
    this.database = database;
  }

  /**
   * Oldest first, from just after the sequence. The page ends early at an oversized event, so that
   * it holds one at most.
   */
  public Page<StoredEvent> after(long sequence, int limit) {
    List<Map.Entry<Long, Boolean>> oversized =
        database
            .sql(
                "SELECT sequence, octet_length(data) > :bytes FROM events WHERE sequence > :after ORDER BY sequence LIMIT :limit")
            .bind("bytes", OVERSIZED_BYTES)
            .bind("after", sequence)
            .bind("limit", limit + 1)
            .list(row -> Map.entry(row.getLong(1), row.getBoolean(2)));
    int first = Iterables.indexOf(oversized, Map.Entry::getValue);
    int count = first < 0 ? limit : Math.min(limit, first + 1);
    return new Page<>(
        database
            .sql(SELECT + "WHERE sequence > :after ORDER BY sequence LIMIT :limit")
            .bind("after", sequence)
            .bind("limit", count)
            .list(this::read),
        oversized.size() > count ? oversized.get(count - 1).getKey() : null);
  }

  /** Newest first, and {@linkplain StoredEvent#abridged abridged}. */
  public List<StoredEvent> newest(int limit, Set<EventType> leftOut) {
    String names =
        leftOut.stream().map(type -> type.name().toLowerCase(Locale.ROOT)).collect(joining(", "));
    Sql sql =
        database.sql(
            SELECT
                + "WHERE type NOT IN ("
                + Sql.parameters(names)
                + ") ORDER BY sequence DESC LIMIT :limit");
    leftOut.forEach(type -> sql.bind(type.name().toLowerCase(Locale.ROOT), type.id()));
    return sql.bind("limit", limit).list(row -> read(row).abridged());
  }

  /** The next event gets the sequence after this one. */
  public long lastSequence() {
    return new DaemonState(database).lastSequence();
  }

  /**
   * The sequence of the newest event that retention has removed, or 0. Some before it may remain.
   */
  public long removedThrough() {
    return new DaemonState(database).removedThrough();
  }

  public Optional<StoredEvent> find(String id) {
    return database.call(
        () ->
            new EventIds(database)
                .findStored(id)
                .flatMap(
                    stored ->
                        database
                            .sql(SELECT + "WHERE id = :id")
                            .bind("id", stored)
                            .find(this::read)));
  }

  /** Finds an event by its sequence, which is quicker than by its id. It may have been removed. */
  public Optional<StoredEvent> at(long sequence) {
    return database.call(
        () ->
            database
                .sql(SELECT + "WHERE sequence = :sequence")
                .bind("sequence", sequence)
                .find(this::read));
  }

  /**
   * The events about a subject that is not a payment, newest first from just before the cursor, and
   * {@linkplain StoredEvent#abridged abridged}.
   */
  public Page<StoredEvent> about(String subject, long cursor, int limit) {
    return Page.of(
        database
            .sql(
                SELECT
                    + "WHERE subject = :subject AND sequence < :cursor ORDER BY sequence DESC LIMIT :limit")
            .bind("subject", subject)
            .bind("cursor", cursor)
            .bind("limit", limit + 1)
            .list(row -> Map.entry(row.getLong("sequence"), read(row).abridged())),
        limit);
  }

  /** The newest event about a subject, which must not be a payment. */
  public Optional<StoredEvent> lastAbout(String subject) {
    return database
        .sql(SELECT + "WHERE subject = :subject ORDER BY sequence DESC LIMIT 1")
        .bind("subject", subject)
        .find(this::read);
  }

  /** Numbers the events, and marks the good news that they take back. */
  public List<CommittedEvent> append(List<NewEvent> added, Subjects subjects, Instant now) {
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
    database
        .sql(
            "UPDATE events SET superseded_by = :id WHERE subject IN (:subject, :stored_subject) AND sequence < :sequence AND type = :type AND superseded_by IS NULL")
        .batch(
            takenBack,
            (sql, each) ->
                sql.bind("id", each.getKey().id())
                    .bind("subject", each.getKey().subject())
                    .bind("stored_subject", subjects.stored(each.getKey().subject()))
                    .bind("sequence", each.getKey().sequence())
                    .bind("type", each.getValue().id()));
    return events;
  }

  private void insert(List<CommittedEvent> events, Subjects subjects, Instant now) {
    if (events.isEmpty()) {
      return;
    }
    try (PackedEvents packer = new PackedEvents(database)) {
      for (List<CommittedEvent> some : Lists.partition(events, PACKED_AT_ONCE)) {
        database
            .sql(INSERT)
            .bind("created_at", now)
            .batch(
                some,
                (sql, event) -> {
                  long payment = subjects.paymentNumber(event.subject());
                  sql.bind("sequence", event.sequence())
                      .bind("id", EventIds.stored(event.id(), payment))
                      .bind("type", event.type().id())
                      .bind("subject", subjects.stored(event.subject()));
                  packer.bind(sql, event.content().data().get(), payment, events.get(0).sequence());
                });
        packer.saveHeads();
      }
    }
  }

  private StoredEvent read(ResultSet row) throws SQLException {
    return read(row, PackedEvents.unpack(row, database));
  }

  /** Reads an event from its row, using the given JSON instead of the stored data. */
  public static StoredEvent read(ResultSet row, String data) throws SQLException {
    return new StoredEvent(
        row.getLong("sequence"),
        EventIds.shown(row.getString("id")),
        EventType.of(row.getString("type")),
        row.getString("subject"),
        Columns.time(row, "created_at"),
        data,
        row.getString("superseded_by"));
  }
}
