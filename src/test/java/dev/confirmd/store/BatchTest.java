package dev.confirmd.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.collect.Lists;
import dev.confirmd.store.db.Database;
import dev.confirmd.store.db.Sql;
import dev.confirmd.store.db.StoreFailure;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/**
 * A batch must do the same on SQLite, which runs it item by item, and on PostgreSQL, which runs it
 * over arrays.
 */
@Tag("both-stores")
class BatchTest {
  private static final String COLUMNS = "name, share, flag, data";

  @SuppressWarnings("ArrayRecordComponent") // Items are compared field by field.
  private record Item(String name, Double share, Boolean flag, byte[] data) {}

  private final Database database = Stores.fresh().writer;

  @BeforeEach
  void makeATable() {
    database.once(
        "CREATE TEMPORARY TABLE items (ordinal BIGINT PRIMARY KEY, name TEXT UNIQUE, share DOUBLE PRECISION, flag BOOLEAN, data BYTEA)");
  }

  @AfterEach
  void dropIt() {
    database.once("DROP TABLE items");
  }

  private void insert(List<Item> items) {
    database
        .sql(Sql.insertNumbered("items", COLUMNS))
        .batch(
            items,
            (sql, item) ->
                sql.bind("name", item.name())
                    .bind("share", item.share())
                    .bind("flag", item.flag())
                    .bind("data", item.data()));
  }

  private void insertNames(Stream<String> names) {
    insert(names.map(name -> new Item(name, null, null, null)).toList());
  }

  private List<String> names() {
    return database
        .sql("SELECT ordinal, name FROM items ORDER BY ordinal")
        .list(row -> row.getLong(1) + " " + row.getString(2));
  }

  @Test
  void valuesComeBackAsTheyWere() {
    List<Item> items =
        List.of(
            new Item("NULL", 0.1 + 0.2, true, new byte[] {0, -1, '\\', '"'}),
            new Item(
                "{\"a\",b}\\ '); DROP TABLE items; -- ? :name \ud83d\ude00\n",
                Double.MIN_NORMAL,
                false,
                new byte[] {'{'}),
            new Item("", 1.0, true, null),
            new Item(null, null, null, null));

    insert(items);

    assertThat(
            database
                .sql("SELECT * FROM items ORDER BY ordinal")
                .list(
                    row ->
                        new Item(
                            row.getString("name"),
                            row.getObject("share") == null ? null : row.getDouble("share"),
                            row.getObject("flag") == null ? null : row.getBoolean("flag"),
                            row.getBytes("data"))))
        .usingRecursiveComparison()
        .isEqualTo(items);
  }

  @Test
  void rowsAreNumberedInOrderAndFoundByTheirItemsHoweverManyThereAre() {
    List<Integer> numbers =
        IntStream.rangeClosed(2, 2 * database.rowsAtOnce() + 2).boxed().toList();
    insertNames(Stream.of("n1"));
    database.run(() -> insertNames(numbers.stream().map(number -> "n" + number)));

    List<Integer> found = new ArrayList<>();
    database
        .sql("SELECT ordinal FROM items WHERE name = :name")
        .batch(
            Lists.reverse(numbers),
            (sql, number) -> sql.bind("name", "n" + number),
            (number, row) -> found.add(number == row.getInt(1) ? number : 0));

    assertThat(found).isEqualTo(Lists.reverse(numbers));
  }

  @Test
  void eachItemHasItsOwnConditionAndLimit() {
    insertNames(Stream.of("a", "b", "c", "d", "e"));
    List<String> returned = new ArrayList<>();

    database
        .sql("UPDATE items SET name = name || :suffix WHERE ordinal = :ordinal RETURNING name")
        .bind("suffix", "!")
        .batch(
            List.of(4, 9, 2),
            (sql, ordinal) -> sql.bind("ordinal", ordinal),
            (ordinal, row) -> returned.add(ordinal + row.getString(1)));
    database
        .sql("DELETE FROM items WHERE name = :name")
        .batch(List.of("a", "z", "a"), (sql, name) -> sql.bind("name", name));

    assertThat(returned).containsExactly("4d!", "2b!");
    assertThat(
            database
                .sql("SELECT name FROM items ORDER BY ordinal DESC LIMIT :limit")
                .listEach("limit", Set.of(0, 1, 4), row -> row.getString(1)))
        .isEqualTo(Map.of(1, List.of("e"), 4, List.of("e", "d!", "c", "b!")));
  }

  @Test
  void aTransactionReadsItsOwnWritesAndOneThatFailsLeavesNone() {
    database.run(
        () -> {
          insertNames(Stream.of("a", "b"));
          assertThat(names()).containsExactly("1 a", "2 b");
        });

    assertThatThrownBy(
            () ->
                database.run(
                    () -> {
                      insertNames(Stream.of("c", "d"));
                      insertNames(Stream.of("e", "a"));
                    }))
        .isInstanceOf(StoreFailure.class);
    assertThatThrownBy(
            () ->
                database.run(
                    () -> {
                      insertNames(Stream.of("f", "g"));
                      throw new IllegalStateException("refused");
                    }))
        .hasMessage("refused");
    insertNames(Stream.of("h"));

    assertThat(names()).containsExactly("1 a", "2 b", "3 h");
  }
}
