package dev.confirmd.it;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.collect.Maps;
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
  private static final String COLUMNS = "sequence, id, type, subject, superseded_by";

  private java.sql.Connection connect() throws SQLException {
    return DriverManager.getConnection("jdbc:sqlite:" + file);
  }

  void beginNoting() throws SQLException {
    try (java.sql.Connection connection = connect();
        Statement sql = connection.createStatement()) {
      sql.execute("CREATE TABLE noted (" + COLUMNS + ")");
      sql.execute(
          "CREATE TRIGGER note BEFORE DELETE ON events BEGIN INSERT INTO noted SELECT "
              + COLUMNS
              + " FROM events WHERE sequence = old.sequence; END");
    }
  }

  /** Those that the API no longer lists, each as the shop was first sent it, or else in outline. */
  List<JsonNode> read(ShopServer shop, List<String> payments) throws SQLException {
    Map<String, JsonNode> sent =
        shop.attempts().stream()
            .collect(Collectors.toMap(Audit::id, event -> event, (first, again) -> first));
    Map<String, String> bySubject = Maps.uniqueIndex(payments, id -> id.substring(0, 20));
    List<JsonNode> past = new ArrayList<>();
    try (java.sql.Connection connection = connect();
        Statement sql = connection.createStatement();
        ResultSet row =
            sql.executeQuery(
                "SELECT * FROM noted UNION SELECT "
                    + COLUMNS
                    + " FROM events WHERE sequence <= (SELECT removed_through FROM daemon_state) ORDER BY 1")) {
      while (row.next()) {
        ObjectNode outline =
            Client.JSON
                .createObjectNode()
                .put("id", row.getString(2))
                .put("sequence", row.getLong(1))
                .put("type", row.getString(3));
        outline.putObject("data").put("id", bySubject.get(row.getString(4).substring(0, 20)));
        ObjectNode event = sent.getOrDefault(row.getString(2), outline).deepCopy();
        past.add(row.getString(5) == null ? event : event.put("superseded_by", row.getString(5)));
      }
    }
    return past;
  }
}
