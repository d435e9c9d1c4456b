package dev.confirmd.engine.commands;

import com.google.common.collect.Iterables;
import dev.confirmd.text.BadInput;
import java.util.List;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Passes commands from the HTTP threads to the state thread. */
public final class CommandQueue {
  /** Few enough that their commit holds up a block by milliseconds only. */
  private static final int MAX_ISSUED_TOGETHER = 100;

  /**
   * The work takes its input, and returns the answer as a supplier, which is called once the work
   * is committed.
   */
  private record Command<I, T>(Function<I, Supplier<T>> work, CompletableFuture<T> result) {
    /** Returns what gives the caller the answer. */
    Runnable start(I input) {
      Supplier<T> answer = work.apply(input);
      return () -> {
        try {
          result.complete(answer.get());
        } catch (Refusal | BadInput e) {
          result.completeExceptionally(e);
        }
      };
    }
  }

  private final Queue<Command<ShopState, ?>> alone = new ConcurrentLinkedQueue<>();
  private final Queue<Command<Issuance, ?>> together = new ConcurrentLinkedQueue<>();
  private volatile boolean closed;
  private final Runnable wake;

  public CommandQueue(Runnable wake) {
    this.wake = wake;
  }

  /** Submits a command that makes its own commit. */
  <T> CompletableFuture<T> submit(Function<ShopState, T> work) {
    return add(alone, shop -> () -> work.apply(shop));
  }

  /** Submits a request that shares its commit with the others that are waiting. */
  <T> CompletableFuture<T> issue(Function<Issuance, Supplier<T>> request) {
    return add(together, request);
  }

  private <I, T> CompletableFuture<T> add(
      Queue<Command<I, ?>> queue, Function<I, Supplier<T>> work) {
    CompletableFuture<T> result = new CompletableFuture<>();
    queue.add(new Command<>(work, result));
    if (closed) {
      close();
    }
    wake.run();
    return result;
  }

  /**
   * Runs at most one command and one {@link Issuance}, so that commands cannot starve block
   * processing. No command is left waiting, because each has woken the state thread once.
   */
  public void serve(ShopState shop) {
    serve(take(alone, 1), shop, () -> {});
    List<Command<Issuance, ?>> requests = take(together, MAX_ISSUED_TOGETHER);
    if (!requests.isEmpty()) {
      Issuance issuance = new Issuance(shop);
      serve(requests, issuance, issuance::commit);
    }
  }

  private static <I> void serve(List<Command<I, ?>> commands, I input, Runnable commit) {
    try {
      List<Runnable> answers = commands.stream().map(command -> command.start(input)).toList();
      commit.run();
      answers.forEach(Runnable::run);
    } catch (RuntimeException e) {
      // Memory may now be ahead of the store, so the thread must not go on.
      commands.forEach(command -> command.result().completeExceptionally(e));
      throw e;
    }
  }

  private static <C> List<C> take(Queue<C> queue, int limit) {
    return Stream.generate(queue::poll).limit(limit).takeWhile(Objects::nonNull).toList();
  }

  /** Refuses the waiting commands and any that are submitted later. */
  public void close() {
    closed = true;
    for (Command<?, ?> next :
        Iterables.concat(take(alone, Integer.MAX_VALUE), take(together, Integer.MAX_VALUE))) {
      next.result()
          .completeExceptionally(
              Refusal.unavailable("This instance has stopped leading. Nothing was changed."));
    }
  }
}
