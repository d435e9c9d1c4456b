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
import dev.confirmd.store.db.Database;
import dev.confirmd.store.db.Maintenance;
import dev.confirmd.store.db.Sqlite;
import dev.confirmd.store.db.StoreFailure;
import dev.confirmd.store.eventlog.Events;
import dev.confirmd.store.eventlog.Subjects;
import dev.confirmd.store.outbox.Deliveries;
import dev.confirmd.store.outbox.DeliveryLog;
import dev.confirmd.store.tables.Addresses;
import dev.confirmd.store.tables.Blocks;
import dev.confirmd.store.tables.DaemonState;
import dev.confirmd.store.tables.Dust;
import dev.confirmd.store.tables.Invoices;
import dev.confirmd.store.tables.Payments;
import dev.confirmd.store.tables.PluginRecords;
import dev.confirmd.store.tables.Policies;
import dev.confirmd.store.tables.Restatements;
import dev.confirmd.store.tables.SavedProgress;
import dev.confirmd.store.tables.StoreSize;
import dev.confirmd.store.tables.Watches;
import dev.confirmd.text.Show;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.flywaydb.core.api.FlywayException;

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
      Addresses addresses,
      Invoices invoices,
      Events events,
      Deliveries deliveries,
      DeliveryLog deliveryLog,
      Policies policies,
      PluginRecords plugins,
      Restatements restatements,
      DaemonState state) {
    static Tables of(Database database, Network network) {
      Payments payments = new Payments(database);
      return new Tables(
          new Blocks(database),
          payments,
          new Dust(database),
          new Watches(database, network),
          new Addresses(database),
          new Invoices(database, payments),
          new Events(database),
          new Deliveries(database),
          new DeliveryLog(database),
          new Policies(database),
          new PluginRecords(database),
          new Restatements(database),
          new DaemonState(database));
    }

    /** Makes forecasts at the stored tip, and under the stored policies. */
    public Forecasts forecasts(PaymentRules configured, Instant now) {
      PaymentRules rules = configured.withPolicies(policies.all());
      return new Forecasts(rules, blocks.view(), new ChainHistories(rules, blocks::range), now);
    }
  }

  private static final int LARGE_STEP_EVENTS = 5_000;

  final Database writer;
  private final Tables writing;
  private final DaemonState state;
  final Maintenance maintenance;
  private volatile StoreSize size = StoreSize.NONE;

  Store(Database writer, Network network, Maintenance maintenance) {
    this.writer = writer;
    this.writing = Tables.of(writer, network);
    this.maintenance = maintenance;
    this.state = writing.state();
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

  /**
   * Does maintenance that would otherwise slow down a later commit. Call it when no step is
   * waiting.
   */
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
            state.create(network, firstScan, now);
            writing.blocks().replaceFrom(List.of(Checkpoints.rootFor(network, firstScan, now)));
          }
          return state.resume(now);
        });
  }

  /** How much the database held at the last commit of a step or a command. Any thread may ask. */
  public StoreSize size() {
    return size;
  }

  /** Records that the system clock was set back by {@code by}, and now reads {@code now}. */
  public void setBack(Duration by, Instant now) {
    writer.run(
        () -> {
          writing.blocks().setBack(by);
          state.setLastStepAt(now);
        });
  }

  /** Stores the configured policies, and returns them with those that are no longer configured. */
  public Map<String, Policy> keepPolicies(Map<String, Policy> configured) {
    return writer.call(() -> writing.policies().merge(configured));
  }

  /** Writes the step in one transaction, and returns its events with their ids. */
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
    return write(
        unused -> {
          StepChanges.Ledgers ledgers = step.ledgers();
          writing.blocks().save(ledgers.blocks());
          writing.watches().save(step.watches());
          writing.payments().save(ledgers.payments());
          writing.dust().save(ledgers.payments().dust());
          writing.invoices().update(ledgers.invoices());
          Subjects subjects =
              new Subjects(writer, Lists.transform(step.events(), NewEvent::subject));
          List<CommittedEvent> events = writing.events().append(step.events(), subjects, step.at());
          writing.deliveries().enqueue(events, subjects);
          state.advance(step.scan(), step.at(), events.size());
          writing.restatements().save(step.restatements());
          writing.deliveryLog().markReported(step.reported().deliveries());
          step.reported().gapLimits().forEach(writing.watches()::setReportedGap);
          if (step.reported().rollback()) {
            state.markRollbackReported();
          }
          return events;
        });
  }

  /** The tables on the writing connection, for the state thread and the senders of events. */
  public Tables tables() {
    return writing;
  }

  /** Commits all that the work writes, or none of it. */
  public <T> T write(Function<Tables, T> work) {
    return writer.call(
        () -> {
          T result = work.apply(writing);
          state.countCommit();
          return result;
        },
        () -> size = state.size());
  }

  @Override
  public void close() {
    writer.close();
  }
}
