package dev.confirmd.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.ledger.chain.ScanStart;
import dev.confirmd.ledger.event.EventData;
import dev.confirmd.ledger.event.EventType;
import dev.confirmd.store.db.Schema;
import dev.confirmd.store.db.StoreFailure;
import dev.confirmd.testing.NewEvents;
import dev.confirmd.testing.PostgresServer;
import dev.confirmd.testing.Slow;
import dev.confirmd.testing.Wait;
import dev.confirmd.text.BadInput;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.function.LongSupplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Slow
class PostgresTest {
  private static final Instant NOW = Instant.parse("2026-01-01T00:00:00Z");

  private final PostgresServer server = PostgresServer.shared();
  private final String name = server.create();

  private Postgres instance(Network network) {
    return PostgresServer.client(server.settings(name), network);
  }

  private void use() {
    try (Postgres first = instance(Network.REGTEST);
        Lease lease = first.lead().orElseThrow()) {
      lease.store().begin(Network.REGTEST, ScanStart.first(null, NOW), NOW);
    }
  }

  private static Lease awaitLead(Postgres instance) {
    return Wait.patiently().until(instance::lead, Optional::isPresent).orElseThrow();
  }

  private static StepChanges step(String subject) {
    return StepChanges.of(
        NOW,
        ScanStart.first(0, NOW),
        List.of(
            NewEvents.of(EventType.NODE_LOST, subject, "", new EventData.Whole("{}"), List.of())));
  }

  @Test
  void takingBackGoodNewsReadsOnlyItsDeliveriesThoughThePlannerHasNoStatistics() {
    use();
    server.execute(
        name,
        "ALTER TABLE deliveries SET (autovacuum_enabled = off)",
        "ALTER TABLE events SET (autovacuum_enabled = off)");
    try (Postgres one = instance(Network.REGTEST);
        Lease lease = awaitLead(one)) {
      lease.store().commit(toShop(EventType.PAYMENT_SAFE, 5_000));
      // These counts are the session's, and are never cleared within a transaction.
      LongSupplier rowsRead =
          () ->
              lease.database.number(
                  "SELECT idx_tup_fetch + seq_tup_read FROM pg_stat_xact_user_tables WHERE relname = 'deliveries'");

      lease.database.run(
          () -> {
            long before = rowsRead.getAsLong();
            lease.store().commit(toShop(EventType.PAYMENT_REVOKED, 1));
            assertThat(rowsRead.getAsLong() - before).isBetween(1L, 50L);
          });
      assertThat(
              lease.database.number("SELECT COUNT(*) FROM deliveries WHERE state = 'superseded'"))
          .isOne();
    }
  }

  /** Wide events with few deliveries, which tempt the planner to start from those. */
  private static StepChanges toShop(EventType type, int payments) {
    String data = "{" + " ".repeat(1_500) + "}";
    return StepChanges.of(
        NOW,
        ScanStart.first(0, NOW),
        IntStream.range(0, payments)
            .mapToObj(
                i ->
                    NewEvents.of(
                        type,
                        "p" + i,
                        "",
                        new EventData.Whole(data),
                        i % 5 == 0 ? List.of("shop") : List.of()))
            .toList());
  }

  @Test
  void aLeaderWhoseSessionHasEndedCommitsNothingEvenOfATransactionThatItHadBegun() {
    use();
    try (Postgres one = instance(Network.REGTEST);
        Postgres other = instance(Network.REGTEST);
        Lease old = awaitLead(one)) {
      assertThat(other.lead()).isEmpty();
      assertThat(other.holder()).isEqualTo(Postgres.Holder.WORKING);
      assertThatThrownBy(
              () ->
                  old.store()
                      .write(
                          tables -> {
                            old.store().commit(step("old"));
                            server.execute(
                                name,
                                "SELECT pg_terminate_backend(pid) FROM pg_locks WHERE locktype = 'advisory' AND database = (SELECT oid FROM pg_database WHERE datname = current_database())");
                            try (Lease next = awaitLead(other)) {
                              return next.store().commit(step("new"));
                            }
                          }))
          .isInstanceOf(StoreFailure.class);
      assertThatThrownBy(() -> old.store().commit(step("old"))).isInstanceOf(StoreFailure.class);
      Wait.until("it knows", () -> !old.isHeld());
      try (StoreReader reader = other.reader()) {
        assertThat(reader.read(tables -> tables.events().after(0, 10)).items())
            .extracting(event -> event.sequence() + " " + event.subject())
            .containsExactly("1 new");
      }
    }
  }

  @Test
  void commitsAreDurableWhateverTheServersDefault() {
    server.execute(name, "ALTER DATABASE " + name + " SET synchronous_commit = off");
    try (Postgres one = instance(Network.REGTEST);
        Lease lease = one.lead().orElseThrow()) {
      assertThat(lease.database.sql("SHOW synchronous_commit").find(row -> row.getString(1)))
          .contains("on");
      assertThat(
              lease
                  .database
                  .sql(
                      "SELECT tablename FROM pg_tables WHERE schemaname = 'public' AND tablename <> :history")
                  .bind("history", Schema.HISTORY)
                  .list(row -> row.getString(1)))
          .as("copy-store knows every table")
          .hasSameElementsAs(Schema.TABLES);
    }
  }

  @Test
  void anotherNetworksOrANewerVersionsDataIsRefused() {
    use();
    try (Postgres signet = instance(Network.SIGNET);
        Postgres regtest = instance(Network.REGTEST)) {
      assertThatThrownBy(signet::isInUse)
          .isInstanceOf(BadInput.class)
          .hasMessageContaining("holds regtest data");
      server.execute(name, "UPDATE flyway_schema_history SET version = '99'");
      assertThatThrownBy(regtest::isInUse)
          .isInstanceOf(BadInput.class)
          .hasMessageContaining("format 99");
    }
  }

  @Test
  void aDatabaseThatTheUserCannotMakeTablesInIsRefused() {
    server.execute(
        name,
        "ALTER SCHEMA public OWNER TO postgres",
        "REVOKE CREATE ON SCHEMA public FROM PUBLIC");
    try (Postgres one = instance(Network.REGTEST)) {
      assertThatThrownBy(one::isInUse).isInstanceOf(BadInput.class).hasMessageContaining("--owner");
    }
  }

  @Test
  void someoneElsesDatabaseIsRefused() {
    server.execute(
        name, "CREATE TABLE orders (id INTEGER)", "ALTER TABLE orders OWNER TO confirmd");
    try (Postgres one = instance(Network.REGTEST)) {
      assertThatThrownBy(one::lead)
          .isInstanceOf(BadInput.class)
          .hasMessageContaining("empty database of its own");
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "postgres://me:hunter2@db/shop",
        "jdbc:postgresql://me:hunter2@db/shop",
        "jdbc:postgresql://db?password=hunter2",
        "jdbc:postgresql://db:99999/shop?password=hunter2",
        "jdbc:postgresql://db/shop;password=hunter2",
        "jdbc:postgresql://db/shop&password=hunter2",
        "jdbc:postgresql://db/shop?sslmode=disable?password=hunter2",
        "jdbc:sqlite:hunter2.db"
      })
  void aBadUrlIsRefusedAndNotEchoed(String url) {
    assertThatThrownBy(() -> PostgresSettings.parseUrl(url))
        .hasMessageContaining("jdbc:postgresql://HOST")
        .hasMessageNotContaining("hunter2");
  }
}
