package dev.confirmd.node.sync;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.node.p2p.PeerConnection;
import dev.confirmd.node.p2p.PeerDialler;
import dev.confirmd.node.p2p.PeerEvent;
import dev.confirmd.node.p2p.PeerEventQueue;
import dev.confirmd.node.p2p.PeerTiming;
import dev.confirmd.text.HostPort;
import java.time.Duration;
import java.time.InstantSource;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import org.bitcoinj.base.Sha256Hash;
import org.jspecify.annotations.Nullable;

/**
 * Connects to one peer as the daemon would, and says what it finds. It is for {@code check} and
 * {@code init}.
 */
public final class PeerCheck {
  /** Enough for a connection through Tor. */
  private static final Duration HANDSHAKE_PATIENCE = Duration.ofSeconds(90);

  /** Bitcoin Core lists its mempool at a random moment, five seconds later on average. */
  private static final Duration LIST_PATIENCE = Duration.ofSeconds(20);

  /** The outcome. {@code summary} is the node's software and height, or why it was not reached. */
  public record Result(boolean reached, String summary, List<String> warnings) {}

  private final PeerEventQueue events = new PeerEventQueue();

  private PeerCheck() {}

  public static Result of(
      Network network, HostPort address, @Nullable HostPort proxy, boolean requestMempool) {
    PeerCheck check = new PeerCheck();
    try (PeerDialler dialler =
        new PeerDialler(network, proxy, PeerTiming.NORMAL, check.events, InstantSource.system())) {
      dialler.start(List.of(address), (name, work) -> new Thread(work, name));
      return check.run(requestMempool);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      return new Result(false, "the check was interrupted", List.of());
    } finally {
      check.events.close();
    }
  }

  private Result run(boolean requestMempool) throws InterruptedException {
    PeerEvent first = next(HANDSHAKE_PATIENCE, event -> true);
    if (!(first instanceof PeerEvent.Up up)) {
      return new Result(
          false, first instanceof PeerEvent.Down down ? down.reason() : "no answer", List.of());
    }
    List<String> warnings =
        up.blocksOnly()
            ? List.of(NodeAdvice.blocksOnly("It"))
            : (requestMempool ? tryMempool(up.connection()) : tryOffer(up)).stream().toList();
    return new Result(
        true,
        up.software() + " at height " + up.height() + (up.pruned() ? ", pruned" : ""),
        warnings);
  }

  /**
   * Tests an offered mempool, since a node past its upload target disconnects when asked for it.
   */
  private Optional<String> tryOffer(PeerEvent.Up up) throws InterruptedException {
    if (!up.offersMempool()) {
      return Optional.empty();
    }
    up.connection().requestMempool();
    up.connection().ping(1);
    return next(LIST_PATIENCE, PeerEvent.Pong.class::isInstance) instanceof PeerEvent.Down
        ? Optional.of(NodeAdvice.hangsUpOnMempool("It"))
        : Optional.empty();
  }

  /**
   * Requests the mempool twice. A mempool list looks like any other announcement, but only a list
   * repeats a transaction.
   */
  private Optional<String> tryMempool(PeerConnection connection) throws InterruptedException {
    connection.requestMempool();
    PeerEvent answer = next(LIST_PATIENCE, event -> !txidsOf(event).isEmpty());
    if (answer == null) {
      return Optional.of(NodeAdvice.listsNoMempool("It"));
    }
    if (answer instanceof PeerEvent.Announced first) {
      Set<Sha256Hash> known = Set.copyOf(first.txids());
      connection.requestMempool();
      answer = next(LIST_PATIENCE, event -> txidsOf(event).stream().anyMatch(known::contains));
    }
    return answer == null
        ? Optional.of(NodeAdvice.ignoresMempool("It"))
        : answer instanceof PeerEvent.Down
            ? Optional.of(NodeAdvice.hangsUpOnMempool("It"))
            : Optional.empty();
  }

  private static List<Sha256Hash> txidsOf(PeerEvent event) {
    return event instanceof PeerEvent.Announced announced ? announced.txids() : List.of();
  }

  /** Returns the next wanted event or {@code Down} event, or null after a timeout. */
  private @Nullable PeerEvent next(Duration patience, Predicate<PeerEvent> wanted)
      throws InterruptedException {
    long deadline = System.nanoTime() + patience.toNanos();
    while (System.nanoTime() - deadline < 0) {
      PeerEvent event = events.poll(Duration.ofSeconds(1));
      if (event != null && (event instanceof PeerEvent.Down || wanted.test(event))) {
        return event;
      }
    }
    return null;
  }
}
