package dev.confirmd.store.eventlog;

import dev.confirmd.ledger.event.StoredEvent;
import dev.confirmd.store.db.Database;
import dev.confirmd.store.db.Sql;
import dev.confirmd.store.tables.PastChain;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;

/**
 * Turns the rows of one query into events. The blocks that their payments list are read afterwards,
 * all together.
 */
final class EventRows implements Sql.Visitor {
  static final String SELECT =
      "SELECT e.*, (SELECT packed FROM event_heads h WHERE h.id = e.head) AS packed_head FROM events e ";

  private final PastChain chain;
  private final UnaryOperator<StoredEvent> shorten;
  private final List<Supplier<StoredEvent>> events = new ArrayList<>();

  /**
   * Takes what to do at once with an event that is not packed, since such an event may be too large
   * to keep.
   */
  EventRows(Database database, UnaryOperator<StoredEvent> shorten) {
    this.chain = new PastChain(database);
    this.shorten = shorten;
  }

  @Override
  public void visit(ResultSet row) throws SQLException {
    StoredEvent event = shorten.apply(Events.read(row, row.getString("data")));
    Optional<Supplier<String>> packed = PackedEvents.unpack(row, chain);
    events.add(() -> packed.map(data -> event.withData(data.get())).orElse(event));
  }

  List<StoredEvent> events() {
    return events.stream().map(Supplier::get).toList();
  }
}
