package dev.confirmd.http;

import dev.confirmd.bitcoin.Script;
import dev.confirmd.invoice.Account;
import dev.confirmd.invoice.InvoiceRequest;
import dev.confirmd.store.StoredWatch;
import dev.confirmd.watch.Watch;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

/**
 * The changes that a request can make. Each is committed, and in force, before it returns. One that
 * throws {@link Refusal} or {@link BadInput} has changed nothing.
 */
public interface Desk {
  /** Runs work on the thread that owns the state. */
  interface Queue {
    <T> CompletableFuture<T> submit(Function<Desk, T> work);
  }

  /** What was made, or had been by the same request before. */
  record Made<T>(T value, boolean isNew, List<String> warnings) {}

  /**
   * Takes the watch's scripts from index {@code from}, derived beforehand so that blocks need not
   * wait.
   */
  Made<StoredWatch> addWatch(Watch watch, int from, List<Script> derived);

  StoredWatch removeWatch(String id);

  /** Takes the place of any rescan that the watch has running. */
  StoredWatch rescan(String watchId, int fromHeight, boolean notifies);

  Made<Account> createInvoice(InvoiceRequest request);
}
