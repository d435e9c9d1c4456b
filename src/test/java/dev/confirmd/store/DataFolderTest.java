package dev.confirmd.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.confirmd.app.daemon.ApiToken;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.ledger.chain.ScanStart;
import dev.confirmd.store.db.Database;
import dev.confirmd.store.db.Schema;
import dev.confirmd.store.db.Sqlite;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Instant;
import org.bitcoinj.base.Sha256Hash;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DataFolderTest {
  private static final Instant NOW = Instant.parse("2026-01-01T00:00:00Z");

  @TempDir Path path;

  private static void use(Path data, Network network) {
    try (DataFolder folder = DataFolder.open(data);
        Store store = Store.open(folder, network)) {
      store.begin(network, ScanStart.first(null, NOW), NOW);
    }
  }

  private void assertRefusedUntouched(Network network, String... words) throws IOException {
    byte[] before = Files.readAllBytes(path.resolve("confirmd.db"));
    assertThatThrownBy(() -> use(path, network)).hasMessageContainingAll(words);
    assertThat(path.resolve("confirmd.db")).hasBinaryContent(before);
  }

  @Test
  void anotherNetworksDataIsRefused() throws IOException {
    use(path, Network.REGTEST);

    assertRefusedUntouched(Network.SIGNET, "holds regtest data", "the network is signet");
  }

  @Test
  void aNewerVersionsDataIsRefused() throws IOException {
    use(path, Network.REGTEST);
    try (Database database = new Database(Sqlite.asItIs(path.resolve("confirmd.db")))) {
      assertThat(
              database
                  .sql("SELECT MAX(version) FROM flyway_schema_history")
                  .find(row -> row.getString(1)))
          .contains("" + Schema.VERSION);
      database.execute("UPDATE flyway_schema_history SET version = '99'");
    }

    assertRefusedUntouched(Network.REGTEST, "format 99", "upgrade confirmd");
  }

  /** Every database that a release has made refuses a migration that has changed since. */
  @ParameterizedTest
  @CsvSource("V1__schema.sql, f486b2f9807e66f3e8c4df0ea2b690c8e720128e61b4bfef416a510e424db20f")
  void aReleasedMigrationIsNeverEdited(String name, String sha256) throws IOException {
    try (InputStream in = Store.class.getResourceAsStream("migrations/" + name)) {
      assertThat(Sha256Hash.of(in.readAllBytes())).hasToString(sha256);
    }
  }

  @Test
  void aFileThatIsNoDatabaseIsRefused() throws IOException {
    Files.writeString(path.resolve("confirmd.db"), "Dear diary, ".repeat(100));

    assertRefusedUntouched(Network.REGTEST, "cannot open", "not a database");
  }

  @Test
  void aFolderWithAnOddNameWorks() {
    Path odd = path.resolve("a b?mode=memory#%20");
    use(odd, Network.REGTEST);

    assertThat(odd.resolve("confirmd.db")).isNotEmptyFile();
  }

  @Test
  void theTokenIsMadeOnceAndIsPrivate() throws IOException {
    try (DataFolder folder = DataFolder.open(path)) {
      assertThat(ApiToken.in(folder).reveal())
          .hasSize(48)
          .isEqualTo(ApiToken.in(folder).reveal())
          .isEqualTo(Files.readString(path.resolve("api-token")).strip());
      assertThat(
              PosixFilePermissions.toString(Files.getPosixFilePermissions(ApiToken.fileIn(folder))))
          .isEqualTo("rw-------");
    }
  }

  @Test
  void aBackupNeverOverwritesAFile() throws IOException {
    use(path, Network.REGTEST);
    Path target = Files.writeString(path.resolve("precious"), "keep");

    assertThatThrownBy(() -> Backup.write(path, target)).hasMessageContaining("exists already");
    assertThat(target).hasContent("keep");
  }
}
