package dev.confirmd.app.leader;

import dev.confirmd.engine.commands.Commands;
import dev.confirmd.engine.step.Status;
import dev.confirmd.store.Store;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;

/**
 * One period as the only writer of the store. On SQLite it lasts as long as the daemon. After a
 * failure, all of its state in memory is discarded.
 */
public interface Leadership extends AutoCloseable {
  /** Loads the state from the store. */
  interface Factory {
    /**
     * Loads a leadership.
     *
     * @param entitled whether this instance is still certain to be the only writer
     */
    Leadership load(Store store, BooleanSupplier entitled);
  }

  void start();

  Status status();

  boolean isStuck();

  boolean isEntitled();

  Commands commands();

  /** Completes, with the cause, if a commit fails or one of its threads dies or is stuck. */
  CompletableFuture<Throwable> failure();

  /** Leaves the store open. */
  @Override
  void close();
}
