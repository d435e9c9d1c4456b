package dev.confirmd.store.eventlog;

import static java.util.stream.Collectors.joining;

import com.google.common.collect.HashBasedTable;
import com.google.common.collect.Iterables;
import com.google.common.collect.Lists;
import com.google.common.collect.Maps;
import com.google.common.collect.Table;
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
import java.util.function.UnaryOperator;

/** Every event, in order. */
public final class Events {

  /**
   * Before data format 9, an invoice's event listed all of its payments, and could take megabytes.
   */
  private static final int OVERSIZED_BYTES = 32_000;

  private static final String INSERT =
      Sql.insert("events", "sequence, id, type, subject, created_at, data, head, packed");

  /** The events of one type and subject that a later event takes back, from a sequence on. */
  private record TakenBack(CommittedEvent by, EventType type, long from) {}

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
        whole(
            database
                .sql(EventRows.SELECT + "WHERE sequence > :after ORDER BY sequence LIMIT :limit")
                .bind("after", sequence)
                .bind("limit", count)),
        oversized.size() > count ? oversized.get(count - 1).getKey() : null);
  }

  /** Newest first, and {@linkplain StoredEvent#abridged abridged}. */
  public List<StoredEvent> newest(int limit, Set<EventType> leftOut) {
    String names =
        leftOut.stream().map(type -> type.name().toLowerCase(Locale.ROOT)).collect(joining(", "));
    Sql sql =
        database.sql(
            EventRows.SELECT
                + "WHERE type NOT IN ("
                + Sql.parameters(names)
                + ") ORDER BY sequence DESC LIMIT :limit");
    leftOut.forEach(type -> sql.bind(type.name().toLowerCase(Locale.ROOT), type.id()));
    return abridged(sql.bind("limit", limit));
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
                        whole(database.sql(EventRows.SELECT + "WHERE id = :id").bind("id", stored))
                            .stream()
                            .findFirst()));
  }

  /** Finds an event by its sequence, which is quicker than by its id. It may have been removed. */
  public Optional<StoredEvent> at(long sequence) {
    return Optional.ofNullable(at(Set.of(sequence)).get(sequence));
  }

  /** Those of these events that have not been removed, by their sequences. */
  public Map<Long, StoredEvent> at(Set<Long> sequences) {
    EventRows rows = new EventRows(database, UnaryOperator.identity());
    database
        .sql(EventRows.SELECT + "WHERE sequence = :sequence")
        .batch(
            sequences,
            (sql, sequence) -> sql.bind("sequence", sequence),
            (sequence, row) -> rows.visit(row));
    return Maps.uniqueIndex(rows.events(), StoredEvent::sequence);
  }

  /**
   * The events about a subject that is not a payment, newest first from just before the cursor, and
   * {@linkplain StoredEvent#abridged abridged}.
   */
  public Page<StoredEvent> about(String subject, long cursor, int limit) {
    List<StoredEvent> events =
        abridged(
            database
                .sql(
                    EventRows.SELECT
                        + "WHERE subject = :subject AND sequence < :cursor ORDER BY sequence DESC LIMIT :limit")
                .bind("subject", subject)
                .bind("cursor", cursor)
                .bind("limit", limit + 1));
    return Page.of(Lists.transform(events, event -> Map.entry(event.sequence(), event)), limit);
  }

  /** The newest event about a subject, which must not be a payment. */
  public Optional<StoredEvent> lastAbout(String subject) {
    return about(subject, Long.MAX_VALUE, 1).items().stream().findFirst();
  }

  /** Numbers the events, and marks the good news that they take back. */
  public List<CommittedEvent> append(List<NewEvent> added, Subjects subjects, Instant now) {
    if (added.isEmpty()) {
      return List.of();
    }
    DaemonState.EventLog log = new DaemonState(database).eventLog();
    List<String> ids = new EventIds(database).assign(added, subjects, log);
    List<CommittedEvent> events = new ArrayList<>();
    for (int i = 0; i < added.size(); i++) {
      events.add(new CommittedEvent(log.lastSequence() + 1 + i, ids.get(i), now, added.get(i)));
    }
    insert(events, subjects, now);
    markTakenBack(events, subjects);
    return events;
  }

  /**
   * Where several events of a step take back the same news, each marks only what the one before it
   * has left.
   */
  private void markTakenBack(List<CommittedEvent> events, Subjects subjects) {
    List<TakenBack> takenBack = new ArrayList<>();
    Table<EventType, String, Long> markedBelow = HashBasedTable.create();
    for (CommittedEvent event : events) {
      for (EventType type : event.type().takesBack()) {
        Long from = markedBelow.put(type, event.subject(), event.sequence());
        takenBack.add(new TakenBack(event, type, from == null ? 0 : from));
      }
    }
    database
        .sql(
            "UPDATE events SET superseded_by = :id WHERE subject IN (:subject, :stored_subject) AND sequence + 0 BETWEEN :first AND :last AND type = :type AND superseded_by IS NULL")
        .batch(
            takenBack,
            (sql, each) ->
                sql.bind("id", each.by().id())
                    .bind("subject", each.by().subject())
                    .bind("stored_subject", subjects.stored(each.by().subject()))
                    .bind("first", each.from())
                    .bind("last", each.by().sequence() - 1)
                    .bind("type", each.type().id()));
  }

  private void insert(List<CommittedEvent> events, Subjects subjects, Instant now) {

    try (PackedEvents packer = new PackedEvents(database)) {
      for (List<CommittedEvent> some : Lists.partition(events, database.rowsAtOnce())) {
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

  private List<StoredEvent> whole(Sql query) {
    return list(query, UnaryOperator.identity());
  }

  private List<StoredEvent> abridged(Sql query) {
    return list(query, StoredEvent::abridged);
  }

  private List<StoredEvent> list(Sql query, UnaryOperator<StoredEvent> shorten) {
    EventRows rows = new EventRows(database, shorten);
    query.each(rows);
    return rows.events();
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
