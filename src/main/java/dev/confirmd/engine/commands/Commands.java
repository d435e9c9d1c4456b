package dev.confirmd.engine.commands;

import com.google.common.base.Throwables;
import dev.confirmd.bitcoin.Script;
import dev.confirmd.ledger.event.Topic;
import dev.confirmd.ledger.invoice.Attention;
import dev.confirmd.ledger.invoice.InvoiceBalance;
import dev.confirmd.ledger.invoice.InvoiceRequest;
import dev.confirmd.ledger.watch.DepositAddress;
import dev.confirmd.ledger.watch.StoredWatch;
import dev.confirmd.ledger.watch.WatchRequest;
import dev.confirmd.outbound.http.Reply;
import dev.confirmd.outbound.price.Prices;
import dev.confirmd.store.Store;
import dev.confirmd.store.db.Page;
import dev.confirmd.store.outbox.DeliveryLog;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Show;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The changes that an API can ask the leader to make. Any thread may call these methods.
 *
 * <p>A command is committed and in force by the time its future completes. A command that fails
 * with a {@link Refusal}, or because of bad input, has changed nothing.
 */
public final class Commands {
  /** How long a request for an invoice or an address is retried while the daemon is catching up. */
  private static final Duration PATIENCE = Duration.ofSeconds(5);

  private static final Executor SOON =
      CompletableFuture.delayedExecutor(100, TimeUnit.MILLISECONDS);

  private final CommandQueue queue;
  private final Store store;
  private final Recipients recipients;
  private final Prices prices;

  public Commands(CommandQueue queue, Store store, Recipients recipients, Prices prices) {
    this.queue = queue;
    this.store = store;
    this.recipients = recipients;
    this.prices = prices;
  }

  /** See {@link WatchRegistry#add}. */
  public CompletableFuture<Created<StoredWatch>> addWatch(
      WatchRequest request, int from, List<Script> derived) {
    return queue.submit(shop -> shop.watches().add(request, from, derived));
  }

  public CompletableFuture<StoredWatch> removeWatch(String id) {
    return queue.submit(shop -> shop.watches().remove(id));
  }

  public CompletableFuture<StoredWatch> rescan(String watchId, int fromHeight, boolean notifies) {
    return queue.submit(shop -> shop.watches().rescan(watchId, fromHeight, notifies));
  }

  /**
   * A repeated request gets the first invoice back, even if the price has changed or is
   * unavailable.
   */
  public CompletableFuture<Created<InvoiceBalance>> createInvoice(InvoiceRequest request) {
    return retryUntil(System.nanoTime() + PATIENCE.toNanos(), () -> create(request));
  }

  /** A repeated request gets the first address back. */
  public CompletableFuture<Created<DepositAddress>> createAddress(DepositAddress.Request request) {
    return retryUntil(
        System.nanoTime() + PATIENCE.toNanos(),
        () -> queue.issue(issuance -> issuance.address(request)));
  }

  private static <T> CompletableFuture<T> retryUntil(
      long deadlineNanos, Supplier<CompletableFuture<T>> command) {
    return command
        .get()
        .exceptionallyCompose(
            failure ->
                Throwables.getRootCause(failure) instanceof Refusal refusal
                        && refusal.reason() == Refusal.Reason.CATCHING_UP
                        && System.nanoTime() - deadlineNanos < 0
                    ? CompletableFuture.runAsync(() -> {}, SOON)
                        .thenCompose(later -> retryUntil(deadlineNanos, command))
                    : CompletableFuture.failedFuture(failure));
  }

  private CompletableFuture<Created<InvoiceBalance>> create(InvoiceRequest request) {
    if (!request.amount().needsPrice()) {
      return queue.issue(issuance -> issuance.invoice(request, null));
    }
    return queue
        .issue(issuance -> issuance.repeated(request))
        .thenComposeAsync(
            first ->
                first
                    .map(CompletableFuture::completedFuture)
                    .orElseGet(() -> createAtPrice(request)));
  }

  private CompletableFuture<Created<InvoiceBalance>> createAtPrice(InvoiceRequest request) {
    return prices
        .of(request.amount().currency())
        .exceptionally(
            failure -> {
              throw Throwables.getRootCause(failure) instanceof BadInput lasting
                  ? lasting
                  : Refusal.unavailable(Show.cause(failure));
            })
        .thenCompose(price -> queue.issue(issuance -> issuance.invoice(request, price)));
  }

  /** Changes stored facts of which the engine keeps no copy, such as an invoice's metadata. */
  public CompletableFuture<Boolean> write(Consumer<Store.Tables> change) {
    return queue.submit(
        shop ->
            store.write(
                tables -> {
                  change.accept(tables);
                  return true;
                }));
  }

  /**
   * Clears an invoice's attention, until something new happens to it.
   *
   * @param seen the attention that the person has dealt with, or null for any
   */
  public CompletableFuture<InvoiceBalance> resolveInvoice(
      String invoiceId, @Nullable Attention seen, @Nullable String note, Instant now) {
    return queue.submit(
        shop ->
            store.write(
                tables -> {
                  Attention present =
                      tables
                          .invoices()
                          .withoutPayments(invoiceId)
                          .orElseThrow(() -> Refusal.noSuch("invoice", invoiceId))
                          .review()
                          .attention();
                  if (seen != null && present != null && seen != present) {
                    throw Refusal.conflict(
                        "The invoice's attention has changed to "
                            + present.id()
                            + ". Look at it again.");
                  }
                  tables.invoices().resolve(invoiceId, note, now);
                  return tables.invoices().find(invoiceId).orElseThrow();
                }));
  }

  /** Cancels an invoice, and drops its undelivered events to registered recipients. */
  public CompletableFuture<InvoiceBalance> cancelInvoice(String invoiceId) {
    return queue.submit(
        shop ->
            store.write(
                tables -> {
                  if (shop.issuer().cancel(invoiceId)) {
                    recipients
                        .registered()
                        .apply(tables)
                        .forEach(
                            recipient ->
                                tables
                                    .deliveries()
                                    .dropQueue(recipient.id(), Topic.aboutInvoice(invoiceId)));
                  }
                  return tables.invoices().find(invoiceId).orElseThrow();
                }));
  }

  /**
   * Changes the registered recipients between two steps, so that no step queues an event for a
   * deleted recipient.
   */
  public <T> CompletableFuture<T> changeRecipients(Function<Store.Tables, T> change) {
    return queue.submit(
        shop -> {
          T result = store.write(change);
          recipients.registeredChanged().run();
          return result;
        });
  }

  /** Sends a test event to the webhook or notice with this id. */
  public CompletableFuture<Reply> testWebhook(String id) {
    return recipients.test(id);
  }

  /**
   * Queues an event again, and returns all of that event's deliveries.
   *
   * @param recipientId the recipient, or null for every configured webhook that takes the event
   */
  public Page<DeliveryLog.Entry> redeliver(
      String eventId, @Nullable String recipientId, Instant now) {
    Page<DeliveryLog.Entry> deliveries =
        store.write(
            tables -> {
              recipients.redeliver(tables, eventId, recipientId, now);
              return tables
                  .deliveryLog()
                  .page(null, eventId, null, Long.MAX_VALUE, Integer.MAX_VALUE - 1);
            });
    recipients.wake();
    return deliveries;
  }
}
