package dev.confirmd.daemon;

import com.google.common.base.Suppliers;
import com.google.common.base.Throwables;
import dev.confirmd.config.Config;
import dev.confirmd.http.Api;
import dev.confirmd.http.HttpSettings;
import dev.confirmd.metrics.Metrics;
import dev.confirmd.status.Status;
import dev.confirmd.store.DataFolder;
import dev.confirmd.store.Postgres;
import dev.confirmd.store.PostgresSettings;
import dev.confirmd.store.Reader;
import dev.confirmd.store.Store;
import dev.confirmd.text.HostPort;
import dev.confirmd.webhook.Endpoint;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A running confirmd. If one of its threads dies, or a commit to SQLite fails, {@link #failure}
 * completes, and the owner must close it: it does not run on half alive.
 */
public final class Daemon implements AutoCloseable {
  private static final Logger log = LoggerFactory.getLogger(Daemon.class);

  private final Config config;
  private final Parts parts = new Parts();
  private final Seat seat;
  private HostPort address;

  private Daemon(Config config) {
    this.config = config;
    this.seat = new Seat(config);
    this.address = config.http().listen();
  }

  /**
   * Starts a daemon. It does not wait for a node, or for a shared database that is away.
   *
   * @throws BadInput if the data or the address to listen on cannot be used
   */
  public static Daemon start(Config config, Timing timing) {
    Daemon daemon = new Daemon(config);
    try {
      daemon.open(timing);
      return daemon;
    } catch (RuntimeException e) {
      daemon.close();
      throw e;
    }
  }

  private void open(Timing timing) {
    // With a shared database and a configured token, nothing is kept in it.
    Supplier<DataFolder> folder =
        Suppliers.memoize(() -> parts.add(DataFolder.open(config.dataDir())))::get;
    PostgresSettings shared = config.database();
    if (shared == null) {
      runAlone(folder, timing);
    } else {
      runAmongOthers(shared, folder, timing);
    }
    log.info(
        "Listening on http://{}{}",
        address,
        config.http().token() == null
            ? ", with the token for its status page and API in " + folder.get().tokenFile()
            : "");
  }

  private void runAlone(Supplier<DataFolder> folder, Timing timing) {
    Store store = parts.add(Store.open(folder.get(), config.network()));
    Reader reader = parts.add(Reader.of(folder.get(), config.network()));
    Term term =
        parts.add(new Term(config, store, timing, listen(reader, folder, timing), () -> true));
    var unused = term.failure().thenAccept(parts.failure::complete);
    Journal.starting(config, config.dataDir().toAbsolutePath().normalize());
    seat.lead(term);
    term.start();
  }

  private void runAmongOthers(PostgresSettings settings, Supplier<DataFolder> folder, Timing own) {
    Postgres database = parts.add(new Postgres(settings, config.network()));
    Reader reader = parts.add(database.reader());
    SharedClock clock = new SharedClock(own.chain());
    Timing timing = clock.timing(own);
    Election election =
        new Election(config, database, reader, seat, clock, timing, listen(reader, folder, timing));
    Journal.starting(config, settings);
    parts.add(election::resign);
    parts.start("election", election, election::stop);
    if (CompletableFuture.anyOf(parts.failure, election.firstRound()).join()
        instanceof Throwable cause) {
      Throwables.throwIfUnchecked(cause);
      throw new IllegalStateException(cause);
    }
  }

  private Term.Audience listen(Reader reader, Supplier<DataFolder> folder, Timing timing) {
    Metrics metrics =
        new Metrics(
            seat::status,
            reader,
            config.webhooks().stream().map(Endpoint::id).toList(),
            config.maxPaymentMetrics(),
            timing.chain(),
            timing.real());
    HttpSettings http = config.http();
    Api api =
        new Api(
            http.listen(),
            Objects.requireNonNullElseGet(http.token(), () -> folder.get().token()),
            http.readToken(),
            new Api.Sources(
                seat::status,
                seat::isAlive,
                reader,
                seat::requireReadable,
                seat::writes,
                config.rules(),
                metrics,
                timing.chain(),
                timing.real()));
    address = api.start();
    parts.add(api);
    return new Term.Audience(metrics, api);
  }

  /** Where the HTTP API listens. */
  public HostPort address() {
    return address;
  }

  public Status status() {
    return seat.status();
  }

  /** Completes, with the cause, if the daemon can no longer do its job. */
  public CompletableFuture<Throwable> failure() {
    return parts.failure.copy();
  }

  @Override
  public void close() {
    parts.close();
  }
}
