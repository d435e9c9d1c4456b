package dev.confirmd.store;

import com.google.common.collect.Lists;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.ledger.chain.Checkpoints;
import dev.confirmd.ledger.chain.ScanStart;
import dev.confirmd.ledger.event.CommittedEvent;
import dev.confirmd.ledger.event.NewEvent;
import dev.confirmd.ledger.payment.ChainHistories;
import dev.confirmd.ledger.payment.Forecasts;
import dev.confirmd.ledger.payment.PaymentRules;
import dev.confirmd.risk.Policy;
import dev.confirmd.text.Show;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.flywaydb.core.api.FlywayException;
import org.jspecify.annotations.Nullable;

/**
 * The database. A step's tip, payments, events and deliveries commit together or not at all.
 *
 * <p>Everything that writes shares this one connection. Everyone else has a {@link StoreReader}.
 */
public final class Store implements AutoCloseable {
  /** The tables, as one connection sees them. */
  public record Tables(
      Blocks blocks,
      Payments payments,
      Dust dust,
      Watches watches,
      Invoices invoices,
      Events events,
      Deliveries deliveries,
      DeliveryLog deliveryLog,
      Policies policies,
      PluginRecords plugins,
      Restatements restatements) {
    static Tables of(Database database, Network network) {
      Payments payments = new Payments(database);
      return new Tables(
          new Blocks(database),
          payments,
          new Dust(database),
          new Watches(database, network),
          new Invoices(database, payments),
          new Events(database),
          new Deliveries(database),
          new DeliveryLog(database),
          new Policies(database),
          new PluginRecords(database),
          new Restatements(database));
    }

    /** At the stored tip, and under the stored policies. */
    public Forecasts forecasts(PaymentRules configured, Instant now) {
      PaymentRules rules = configured.withPolicies(policies.all());
      return new Forecasts(rules, blocks.view(), new ChainHistories(rules, blocks::range), now);
    }

    public StoreSize size() {
      return new StoreSize(events.lastSequence(), invoices.count());
    }
  }

  private static final int LARGE_STEP_EVENTS = 5_000;

  final Database writer;
  private final Tables writing;
  final Maintenance maintenance;

  Store(Database writer, Network network, Maintenance maintenance) {
    this.writer = writer;
    this.writing = Tables.of(writer, network);
    this.maintenance = maintenance;
  }

  /** Opens the folder's database, making or migrating it as needed. */
  public static Store open(DataFolder folder, Network network) {
    folder.requireNotRetired();
    Path file = folder.database();
    try {
      Sqlite.requireUsable(file, network);
      Sqlite.migrate(file);
      Database writer = Sqlite.writer(file);
      return new Store(writer, network, Sqlite.maintenance(writer));
    } catch (StoreFailure | FlywayException e) {
      throw new IllegalStateException(
          "cannot open "
              + file
              + " ("
              + Show.cause(e)
              + "): check its permissions and the free space, or restore a backup");
    }
  }

  /** Does the upkeep that would otherwise fall to some commit. Call it when nothing is waiting. */
  public void tidy() {
    maintenance.tidy();
  }

  /**
   * Readies the data for a run.
   *
   * @param firstScan where to scan from, if this is the first start
   */
  public SavedProgress begin(Network network, ScanStart firstScan, Instant now) {
    return writer.call(
        () -> {
          if (writing.blocks().tip().isEmpty()) {
            DaemonState.create(writer, network, firstScan, now);
            writing.blocks().replaceFrom(List.of(Checkpoints.rootFor(network, firstScan, now)));
          }
          return DaemonState.resume(writer, now);
        });
  }

  /**
   * Makes the next {@link #begin} treat it as a restored backup, if it lacks an event or an invoice
   * that it once had.
   */
  public void expect(StoreSize atLeast) {
    writer.execute(
        "UPDATE daemon_state SET is_backup = TRUE WHERE last_sequence < ? OR ?",
        atLeast.lastSequence(),
        writing.invoices().count() < atLeast.invoices());
  }

  /**
   * Records that it has been in sync since its first start, or since the restore at this height.
   */
  public void caughtUp(@Nullable Integer restoredHeight) {
    writer.execute("UPDATE daemon_state SET caught_up = TRUE, restored_height = ?", restoredHeight);
  }

  /** Records that the clock has gone back by so much, to this time. */
  public void setBack(Duration by, Instant now) {
    writer.run(
        () -> {
          writing.blocks().setBack(by);
          writer.execute("UPDATE daemon_state SET last_step_at = ?", now.toEpochMilli());
        });
  }

  /** Stores the configured policies, and returns them with those that are no longer configured. */
  public Map<String, Policy> keepPolicies(Map<String, Policy> configured) {
    return writer.call(() -> writing.policies().merge(configured));
  }

  /** Returns the step's events, with their ids. */
  public List<CommittedEvent> commit(StepChanges step) {
    if (step.events().size() < LARGE_STEP_EVENTS) {
      return commitWhole(step);
    }
    maintenance.largeStep(true);
    List<CommittedEvent> events = commitWhole(step);
    maintenance.largeStep(false);
    return events;
  }

  private List<CommittedEvent> commitWhole(StepChanges step) {
    return writer.call(
        () -> {
          writing.blocks().save(step.blocks());
          writing.watches().save(step.derived());
          step.rescans()
              .forEach((slot, rescan) -> writing.watches().setRescan(slot, rescan.orElse(null)));
          writing.payments().save(step.changes());
          writing.dust().save(step.changes().dust());
          writing.invoices().update(step.invoices());
          Subjects subjects =
              new Subjects(writer, Lists.transform(step.events(), NewEvent::subject));
          List<CommittedEvent> events = writing.events().append(step.events(), subjects, step.at());
          writing.deliveries().enqueue(events, subjects);
          DaemonState.advance(writer, step, events.size());
          return events;
        });
  }

  /** For the daemon's thread and the webhook sender. */
  public Tables tables() {
    return writing;
  }

  /** Commits all that the work writes, or none of it. */
  public <T> T write(Function<Tables, T> work) {
    return writer.call(() -> work.apply(writing));
  }

  @Override
  public void close() {
    writer.close();
  }
}
