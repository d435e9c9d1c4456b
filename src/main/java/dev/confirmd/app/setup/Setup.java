package dev.confirmd.app.setup;

import com.google.common.base.Strings;
import dev.confirmd.app.config.Config;
import dev.confirmd.app.config.ConfigReader;
import dev.confirmd.app.config.Flags;
import dev.confirmd.app.daemon.ApiToken;
import dev.confirmd.store.DataFolder;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.HostPort;
import dev.confirmd.text.Parse;
import dev.confirmd.text.Secret;
import dev.confirmd.web.api.SetupServer;
import java.nio.file.Path;
import java.util.EnumMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The time before there is a configuration, in which the set-up page is served. It holds the data
 * folder's lock.
 */
public final class Setup implements AutoCloseable {
  private static final Logger log = LoggerFactory.getLogger(Setup.class);
  private static final String TOKEN_VARIABLE = "CONFIRMD_TOKEN";

  private final DataFolder folder;
  private final SetupServer server;

  private Setup(DataFolder folder, SetupServer server) {
    this.folder = folder;
    this.server = server;
  }

  /**
   * Starts to serve the page.
   *
   * @param failure why the daemon did not start with the last answers, or null
   */
  public static Setup start(
      Path file, Flags flags, Map<String, String> environment, @Nullable String failure) {
    if (!flags.watches().isEmpty()) {
      throw new BadInput(
          "--watch would take the place of the wallet that --setup asks for: leave one out");
    }
    FirstConfig.requireFree(file);
    Config usual = ConfigReader.read(null, flags, environment);
    Path dataDir =
        (flags.dataDir() == null ? file.resolveSibling("data") : usual.storage().dataDir())
            .toAbsolutePath();
    Optional<Secret> given =
        Optional.ofNullable(Strings.emptyToNull(environment.get(TOKEN_VARIABLE)))
            .map(text -> Parse.named(TOKEN_VARIABLE, Parse.trim(text), ConfigReader::token));
    HostPort listen = usual.operator().http().listen();
    FirstConfig.Host host =
        new FirstConfig.Host(
            dataDir.toString(),
            listen,
            given.isPresent() ? new Secret("${" + TOKEN_VARIABLE + "}") : null);
    Map<Question, String> fixed = new EnumMap<>(Question.class);
    if (flags.network() != null) {
      fixed.put(Question.NETWORK, usual.network().id());
    }
    flags.peers().stream().findFirst().ifPresent(peer -> fixed.put(Question.PEER, peer));

    DataFolder folder = DataFolder.open(dataDir);
    try {
      SetupServer server =
          new SetupServer(
              listen,
              given.orElseGet(() -> ApiToken.in(folder)),
              new SetupSteps(file, host, fixed, DataFolder.hasDatabase(dataDir), failure));
      log.warn(
          "There is no {} yet, so nothing is watched. To set confirmd up, open http://{}/ and give it the token in {}",
          file,
          server.start(),
          given.isPresent() ? TOKEN_VARIABLE : ApiToken.fileIn(folder));
      return new Setup(folder, server);
    } catch (RuntimeException e) {
      folder.close();
      throw e;
    }
  }

  /** Completes once the configuration is written. */
  public CompletableFuture<Boolean> finished() {
    return server.finished();
  }

  @Override
  public void close() {
    try (folder) {
      server.close();
    }
  }
}
