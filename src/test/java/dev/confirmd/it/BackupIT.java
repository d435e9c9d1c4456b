package dev.confirmd.it;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.MoreCollectors;
import dev.confirmd.app.demo.LoopbackNode;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.regtest.NodeChain;
import dev.confirmd.testing.Client;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.Configs;
import dev.confirmd.testing.Jar;
import dev.confirmd.testing.Ports;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Instant;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The ways in which the packaged {@code backup} command can deliver its copy. */
class BackupIT {
  @TempDir Path folder;

  private static void assertIsABackupWithOneInvoice(Path file) throws SQLException {
    try (Connection copy = DriverManager.getConnection("jdbc:sqlite:" + file);
        Statement sql = copy.createStatement();
        ResultSet row =
            sql.executeQuery(
                "SELECT is_backup, (SELECT COUNT(*) FROM invoices), (SELECT * FROM pragma_integrity_check) FROM daemon_state")) {
      assertThat(row.next()).isTrue();
      assertThat(List.of(row.getInt(1), row.getInt(2), row.getString(3)))
          .containsExactly(1, 1, "ok");
    }
  }

  private int backUpTo(String target) throws IOException {
    try (Jar backup =
        Jar.startAfter("exec >" + target, folder, "backup", "--config", "confirmd.yaml", "-")) {
      return backup.exitCode();
    }
  }

  @Test
  void itWritesToStandardOutputOrADatedFileAndOnlyAWholeBackupIsCounted()
      throws IOException, SQLException {
    NodeChain chain = new NodeChain();
    chain.mine(Instant.now(), List.of());
    try (LoopbackNode node = new LoopbackNode(Network.REGTEST, chain, 0);
        Jar daemon = Jar.run(folder, Configs.base("regtest", node.address()) + Configs.WATCHES)) {
      Client api = daemon.api();
      api.awaitSyncedAt(chain.tip());
      api.invoice("\"amount_sats\": 1000, \"address\": \"" + Coins.PAYER.text() + "\"");

      assertThat(backUpTo("/dev/full")).isOne();
      assertThat(api.get("/metrics").body()).contains("confirmd_last_backup_timestamp_seconds 0.0");

      assertThat(backUpTo("piped.db")).isZero();
      assertIsABackupWithOneInvoice(folder.resolve("piped.db"));
      assertThat(api.get("/metrics").body())
          .containsPattern("confirmd_last_backup_timestamp_seconds [1-9]");

      Path backups = Files.createDirectory(folder.resolve("backups"));
      try (Jar backup = Jar.start(folder, "backup", "--config", "confirmd.yaml", "backups")) {
        assertThat(backup.exitCode()).isZero();
      }
      try (Stream<Path> files = Files.list(backups)) {
        Path dated = files.collect(MoreCollectors.onlyElement());
        assertThat(dated.getFileName().toString())
            .matches("confirmd-\\d{4}-\\d\\d-\\d\\dT\\d{6}Z\\.db");
        assertIsABackupWithOneInvoice(dated);
      }
      assertThat(folder.resolve("data")).isDirectoryNotContaining("glob:**.partial");
    }
  }

  @Test
  void itKeepsTheNewestAndTheOneJustMadeAndNobodyElsesFiles() throws IOException {
    try (Jar daemon = Jar.run(folder, Configs.base("regtest", "127.0.0.1:" + Ports.reserve()))) {
      daemon.api().json("/v1/status");
    }
    Path backups = Files.createDirectory(folder.resolve("backups"));
    // They are dated ahead, as they are once a wrong clock has been set back.
    for (String name :
        List.of(
            "confirmd-2998-01-01T000000Z.db",
            "confirmd-2999-01-01T000000Z.db",
            "confirmd-mine.db")) {
      Files.createFile(backups.resolve(name));
    }
    try (Jar backup = Jar.start(folder, "backup", "--data-dir", "data", "--keep", "2", "backups")) {
      assertThat(backup.exitCode()).as(backup.log()).isZero();
      assertThat(backups.toFile().list())
          .hasSize(3)
          .contains("confirmd-2999-01-01T000000Z.db", "confirmd-mine.db")
          .anyMatch(backup.out()::contains);
    }
  }
}
