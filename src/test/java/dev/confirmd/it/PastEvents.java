package dev.confirmd.it;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.confirmd.testing.Client;
import dev.confirmd.testing.ShopServer;
import java.nio.file.Path;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/**
 * Keeps a note of each event that retention removes from a daemon's SQLite file, so that it can be
 * audited all the same.
 */
record PastEvents(Path file) {

  /**
   * As stored, but with the id that is shown, and the id of any payment in place of the subject.
   */
  private static final String SELECT =
      """
      SELECT sequence, 'evt' || substr(id, instr(id, '_')), type,
        (SELECT txid || ':' || vout FROM payments WHERE ordinal = CAST(substr(subject, 2) AS INTEGER)), superseded_by
      FROM events
      """;

  private java.sql.Connection connect() throws SQLException {
    return DriverManager.getConnection("jdbc:sqlite:" + file);
  }

  void beginNoting() throws SQLException {
    try (java.sql.Connection connection = connect();
        Statement sql = connection.createStatement()) {
      sql.execute("CREATE TABLE noted (sequence, id, type, payment, superseded_by)");
      sql.execute(
          "CREATE TRIGGER note BEFORE DELETE ON events BEGIN INSERT INTO noted "
              + SELECT
              + "WHERE sequence = old.sequence; END");
    }
  }

  /** Those that the API no longer lists, each as the shop was first sent it, or else in outline. */
  List<JsonNode> read(ShopServer shop) throws SQLException {
    Map<String, JsonNode> sent =
        shop.attempts().stream()
            .collect(Collectors.toMap(Audit::id, event -> event, (first, again) -> first));

    List<JsonNode> past = new ArrayList<>();
    try (java.sql.Connection connection = connect();
        Statement sql = connection.createStatement();
        ResultSet row =
            sql.executeQuery(
                "SELECT * FROM noted UNION "
                    + SELECT
                    + "WHERE sequence <= (SELECT removed_through FROM daemon_state) ORDER BY 1")) {
      while (row.next()) {
        ObjectNode outline =
            Client.JSON
                .createObjectNode()
                .put("id", row.getString(2))
                .put("sequence", row.getLong(1))
                .put("type", row.getString(3));
        outline.putObject("data").put("id", row.getString(4));
        ObjectNode event = sent.getOrDefault(row.getString(2), outline).deepCopy();
        past.add(row.getString(5) == null ? event : event.put("superseded_by", row.getString(5)));
      }
    }
    return past;
  }
}
