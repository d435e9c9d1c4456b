package dev.confirmd.node.sync;

import dev.confirmd.bitcoin.Block;
import dev.confirmd.bitcoin.Header;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.ledger.chain.ChainBlock;
import dev.confirmd.ledger.chain.Checkpoints;
import dev.confirmd.ledger.chain.HeaderTree;
import dev.confirmd.ledger.chain.ScanStart;
import dev.confirmd.node.p2p.PeerConnection;
import dev.confirmd.node.p2p.PeerEvent;
import dev.confirmd.node.p2p.PeerTiming;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.function.Function;
import org.bitcoinj.base.Sha256Hash;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Finds the old blocks that the listener wants to read again, a few at a time so that a new block
 * never waits long. If they lie below the tree's root, it first fetches the missing headers, one
 * checkpoint back at a time. Those headers need only one check: their hashes must link up to the
 * root.
 */
final class RescanBlocks {
  private static final Logger log = LoggerFactory.getLogger(RescanBlocks.class);
  private static final int WINDOW = 8;

  private final Network network;
  private final PeerTiming timing;
  private final HeaderTree tree;
  private final ChainListener listener;
  private int rootHeight;

  /** The cached result of {@link #next()}, and the tip for which it is valid. */
  private List<ChainBlock> next = List.of();

  private @Nullable Sha256Hash nextUnder;

  /** The headers received so far, starting at the checkpoint before the root. */
  private final List<Header> earlier = new ArrayList<>();

  private Instant askAgainAt = Instant.EPOCH;

  RescanBlocks(Network network, PeerTiming timing, HeaderTree tree, ChainListener listener) {
    this.network = network;
    this.timing = timing;
    this.tree = tree;
    this.listener = listener;
    this.rootHeight = tree.root().height();
  }

  /** The blocks to fetch, in order. A block's parent must be stored too, to start its clock. */
  List<ChainBlock> next() {
    int from = listener.wantsAgain().orElse(Integer.MAX_VALUE);
    if (from <= rootHeight || from > tree.tip().height()) {
      return List.of();
    }
    if (next.isEmpty() || next.get(0).height() != from || !tree.tip().hash().equals(nextUnder)) {
      next = tree.applied(from, from + WINDOW - 1);
      nextUnder = tree.tip().hash();
    }
    return next;
  }

  /** Gives the listener its wanted blocks in order, until one has not been downloaded yet. */
  void deliver(Function<ChainBlock, @Nullable Block> inHand, ScanStart scan) {
    for (List<ChainBlock> wanted = next(); !wanted.isEmpty(); wanted = next()) {
      Block block = inHand.apply(wanted.get(0));
      if (block == null) {
        return;
      }
      listener.readAgain(wanted.get(0), block, scan.covers(wanted.get(0)));
      block.release();
    }
  }

  /**
   * Tells the listener of each wanted block that no peer serves, for as long as the listener agrees
   * to skip them.
   */
  void passOver(BlockDownload download) {
    int last = 0;
    for (List<ChainBlock> wanted = next(); !wanted.isEmpty(); wanted = next()) {
      ChainBlock block = wanted.get(0);
      // After one block proves unavailable, assume the same of the unpromised blocks after it.
      // Requesting each would take hours.
      boolean lost = download.isUnavailable(block) || (last > 0 && !download.isPromised(block));
      if (!lost || !listener.goesOnWithout(block.height())) {
        break;
      }
      last = Math.max(last, block.height());
    }
    if (last > 0) {
      log.warn(
          "Giving up on reading blocks up to {} again, which no peer gives. Payments in them to addresses that had not been derived then are missed",
          last);
    }
  }

  /**
   * Asks a peer that is on our chain for earlier headers, if any are needed and not on their way.
   */
  void requestHeaders(PeerConnection connection, Instant now) {
    if (listener.wantsAgain().orElse(Integer.MAX_VALUE) > rootHeight || now.isBefore(askAgainAt)) {
      return;
    }
    if (earlier.isEmpty()) {
      earlier.add(Checkpoints.rootFor(network, ScanStart.first(rootHeight, now), now).header());
    }
    askAgainAt = now.plus(timing.retry());
    connection.requestHeaders(List.of(last().hash()));
  }

  /**
   * Consumes the message if it answers {@link #requestHeaders}, and returns whether it did. Such a
   * message says nothing about the peer's tip.
   */
  boolean takes(PeerEvent.Headers message) {
    if (earlier.isEmpty()
        || message.headers().isEmpty()
        || !message.headers().get(0).parent().equals(last().hash())) {
      return false;
    }
    askAgainAt = Instant.EPOCH;
    ChainBlock root = tree.root();
    for (Header header : message.headers()) {
      if (!header.parent().equals(last().hash()) || earlier.size() > 2 * PeerEvent.Headers.FULL) {
        earlier.clear();
        message.connection().close("it sent bad data: old headers that do not lead to our chain");
        break;
      }
      if (header.equals(root.header())) {
        extend(root);
        break;
      }
      earlier.add(header);
    }
    return true;
  }

  private void extend(ChainBlock root) {
    Deque<ChainBlock> blocks = new ArrayDeque<>();
    for (ChainBlock block = root; !earlier.isEmpty(); blocks.addFirst(block)) {
      block = block.parent(earlier.remove(earlier.size() - 1));
    }
    listener.extendRoot(List.copyOf(blocks));
    rootHeight = blocks.getFirst().height();
  }

  private Header last() {
    return earlier.get(earlier.size() - 1);
  }
}
