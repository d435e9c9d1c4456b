package dev.confirmd.app.leader;

import static org.assertj.core.api.Assertions.assertThat;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.store.Postgres;
import dev.confirmd.testing.Client;
import dev.confirmd.testing.Slow;
import dev.confirmd.testing.Wait;
import dev.confirmd.testing.Wallet;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Failovers between real PostgreSQL servers, as docs/how-to/failover.md describes them. */
@Slow
class FailoverTest {
  @TempDir Path folder;
  private Cluster cluster;

  @BeforeEach
  void startServers() throws IOException {
    cluster = new Cluster(folder);
  }

  @AfterEach
  void stopAll() throws IOException {
    cluster.close();
  }

  private static String address(int index) {
    return Wallet.address(index).text();
  }

  /** Leaves the invoice "kept" on both servers, and "lost" on the primary alone. */
  private void lag() {
    assertThat(cluster.invoice("kept")).isEqualTo(address(0));
    cluster.primary.awaitReplica();
    cluster.replica.stopFollowing(cluster.primary);
    assertThat(cluster.invoice("lost")).isEqualTo(address(1));
  }

  @Test
  void aSynchronousFailoverIsNoRestoreAndReadersDoNotReturnToTheOldPrimary() throws IOException {
    cluster.primary.makeSynchronous();
    Client leader = cluster.start("a");
    Client standby = cluster.start("b");
    cluster.invoice("before");

    cluster.primary.crash();
    cluster.promote();
    assertThat(cluster.invoice("after")).isEqualTo(address(1));
    cluster.replica.start();
    cluster.primary.execute(
        cluster.database,
        "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE usename = 'confirmd' AND pid NOT IN (SELECT pid FROM pg_locks WHERE locktype = 'advisory')");

    for (Client api : List.of(leader, standby)) {
      assertThat(
              Wait.patiently()
                  .until(() -> api.get("/v1/invoices/after").statusCode(), status -> status < 500))
          .isEqualTo(200);
    }
    assertThat(cluster.restores()).isZero();
    assertThat(cluster.rollbacks()).isZero();
  }

  @Test
  void anInstanceThatRestartsRefusesTheOldPrimaryEvenIfNoOtherServerAnswers() throws IOException {
    cluster.start("a");
    lag();
    cluster.primary.crash();
    cluster.promote();
    assertThat(cluster.invoice("after")).isEqualTo(address(101));
    cluster.replica.start();

    // An instance that remembers nothing chooses by the timelines.
    Client fresh = cluster.start("b");
    assertThat(fresh.get("/v1/invoices/after").statusCode()).isEqualTo(200);
    assertThat(cluster.leaders()).hasSize(1);

    cluster.stop("b");
    cluster.primary.close();
    Client restarted = cluster.start("a");
    restarted.awaitProblem(
        cluster.replica.address() + " is a former primary", "timeline 1", "timeline 2");
    assertThat(restarted.get("/v1/invoices/lost").statusCode()).isEqualTo(503);
    assertThat(restarted.get("/metrics").body()).contains("confirmd_database_up 0.0");

    cluster.primary.start();
    assertThat(cluster.invoice("last")).isEqualTo(address(102));
    assertThat(cluster.restores()).isOne();
  }

  @Test
  void anInstanceThatKnowsNothingOfTheLossStillRestoresAndTheOthersDoNotRepeatThat()
      throws IOException {
    cluster.start("a");
    lag();
    cluster.stop("a");
    cluster.primary.crash();
    cluster.promote();

    cluster.start("b");
    assertThat(cluster.invoice("after")).isEqualTo(address(101));
    cluster.start("a");
    cluster.stop("b");

    assertThat(cluster.invoice("last")).isEqualTo(address(102));
    assertThat(cluster.restores()).isOne();
    assertThat(cluster.rollbacks()).isOne();
    Wait.until(
        "the loss is reported",
        () -> cluster.shop.taken().toString().contains("cannot show that nothing was lost"));
  }

  @Test
  void aLeaderLeavesAnOldPrimaryThatNobodyHasFencedAndSkipsAllThatItGaveOutThere() {
    cluster.start("a");
    lag();
    IntStream.range(2, 130).forEach(i -> cluster.invoice("lost-" + i));

    cluster.promote();

    Wait.until("it has moved", () -> cluster.rollbacks() == 1);
    Wait.until("it leads", () -> !cluster.leaders().isEmpty());
    cluster.leaders().get(0).awaitProblem(cluster.replica.address() + " still takes writes");
    // One skip of 100 for the restore, and one more for the hundred invoices that it knows to be
    // lost.
    assertThat(cluster.invoice("after")).isEqualTo(address(201));
    Wait.until(
        "the loss is reported",
        () -> cluster.shop.taken().toString().contains("at least 129 invoices"));
  }

  @Test
  void anInstanceThatKnowsOfALargerLossThanTheRestoreAllowedForSkipsTheRest() throws IOException {
    cluster.start("a");
    lag();
    IntStream.range(2, 130).forEach(i -> cluster.invoice("lost-" + i));
    cluster.stop("a");
    cluster.primary.crash();
    cluster.promote();
    cluster.start("b");
    Wait.until("it has restored", () -> cluster.rollbacks() == 1);

    cluster.start("a");
    Wait.until("it has restored again", () -> cluster.rollbacks() == 2);
    assertThat(cluster.invoice("after")).isEqualTo(address(201));
  }

  @Test
  void aServerThatHidesItsTimelineIsUsedAllTheSame() {
    cluster.primary.execute(
        cluster.database, "REVOKE EXECUTE ON FUNCTION pg_control_system() FROM PUBLIC");
    cluster.start("a");
    cluster.invoice("before");
    cluster.start("a");

    assertThat(cluster.invoice("after")).isEqualTo(address(1));
    assertThat(
            Postgres.use(
                cluster.databaseSettings(), Network.REGTEST, folder, Postgres::describeHosts))
        .satisfiesExactly(
            first -> assertThat(first).contains("the primary", "does not show its timeline"),
            second -> assertThat(second).endsWith(": a replica"));
  }

  @Test
  void aRestoreThatIsItselfLostIsCountedToo() throws IOException {
    cluster.start("a");
    lag();
    cluster.stop("a");
    cluster.primary.crash();
    cluster.promote();
    cluster.replica.follow(cluster.primary);
    cluster.replica.stopFollowing(cluster.primary);
    cluster.start("a");
    assertThat(cluster.invoice("lost-too")).isEqualTo(address(101));
    cluster.stop("a");
    cluster.primary.crash();
    cluster.promote();

    cluster.start("b");

    assertThat(cluster.invoice("after")).isEqualTo(address(201));
  }

  @Test
  void aStandbyThatKnowsOfALossWithNoNewTimelineTakesTheLeadAndRestores() throws IOException {
    cluster.start("a");
    lag();
    cluster.stop("a");
    cluster.primary.crash();
    // As with a snapshot of the disk, the server becomes a primary without being promoted.
    cluster.replica.close();
    Files.delete(folder.resolve("second").resolve("standby.signal"));
    cluster.replica.start();
    cluster.start("b");
    Wait.until("it leads", () -> cluster.leaders().size() == 1);

    cluster.start("a");

    Wait.until(
        "it has restored",
        () ->
            cluster
                .replica
                .query(cluster.database, "SELECT restores FROM daemon_state")
                .equals("1"));
    assertThat(cluster.invoice("after")).isEqualTo(address(101));
  }

  @Test
  void whileTheSynchronousReplicaIsAwayEveryInstanceSaysSo() throws IOException {
    cluster.primary.makeSynchronous();
    Client leader = cluster.start("a");
    cluster.invoice("before");
    cluster.replica.close();
    cluster.node.mine(Instant.now());
    leader.awaitProblem("its synchronous replica does not answer");

    // The lock's holder is now a connection that has no client.
    Client only = cluster.start("a");
    only.awaitProblem("its synchronous replica does not answer");
    assertThat(only.json("/v1/status").toString()).doesNotContain("another instance");

    cluster.replica.start();
    assertThat(cluster.invoice("after")).isEqualTo(address(1));
    assertThat(cluster.restores()).isZero();
  }
}
