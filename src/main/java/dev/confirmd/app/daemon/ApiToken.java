package dev.confirmd.app.daemon;

import dev.confirmd.store.DataFolder;
import dev.confirmd.store.db.PrivateFiles;
import dev.confirmd.text.Parse;
import dev.confirmd.text.Secret;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.security.SecureRandom;
import java.util.HexFormat;

/**
 * The API token that confirmd makes for itself, and keeps in the data folder, if none is
 * configured.
 */
public final class ApiToken {
  private static final int BYTES = 24;

  private ApiToken() {}

  public static Path fileIn(DataFolder folder) {
    return folder.path().resolve("api-token");
  }

  /** Reads the token, or makes it on first use. */
  public static Secret in(DataFolder folder) {
    Path file = fileIn(folder);
    try {
      String stored = Files.exists(file) ? Parse.trim(Files.readString(file)) : "";
      if (!stored.isEmpty()) {
        return new Secret(stored);
      }
      byte[] random = new byte[BYTES];
      new SecureRandom().nextBytes(random);
      String token = HexFormat.of().formatHex(random);
      Files.deleteIfExists(file);
      Files.writeString(
          Files.createFile(file, PrivateFiles.onlyOwner(file, "rw-------")),
          token + "\n",
          StandardOpenOption.SYNC);
      return new Secret(token);
    } catch (IOException e) {
      throw DataFolder.unwritable(folder.path(), e);
    }
  }
}
