package dev.confirmd.node.sync;

import dev.confirmd.bitcoin.Block;
import dev.confirmd.ledger.chain.ChainBlock;
import dev.confirmd.ledger.chain.HeaderTree;
import dev.confirmd.ledger.chain.ScanStart;
import dev.confirmd.text.Show;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.function.Consumer;
import org.bitcoinj.base.Sha256Hash;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Advances the tip along the best chain as far as blocks have been downloaded, and gives each block
 * to the listener. It decides which blocks are scanned, and which are applied by header only.
 */
public final class BlockApplier {
  private static final Logger log = LoggerFactory.getLogger(BlockApplier.class);

  private final HeaderTree tree;
  private final ChainListener listener;
  private final int skipToHeight;
  private ScanStart scan;
  private int skipThrough;
  private boolean reorganising;
  private long reorganisations;

  /**
   * Creates the applier.
   *
   * @param skipToHeight blocks below this height are skipped if no peer has them
   */
  public BlockApplier(HeaderTree tree, ChainListener listener, ScanStart scan, int skipToHeight) {
    this.tree = tree;
    this.listener = listener;
    this.scan = scan;
    this.skipToHeight = skipToHeight;
  }

  /**
   * Applies the downloaded blocks, and returns whether the tip has moved.
   *
   * @param fetch asks the peers for the transactions that the listener wants
   */
  boolean applyFrom(BlockDownload download, Consumer<List<Sha256Hash>> fetch) {
    boolean applied = false;
    while (tree.backlog() > 0) {
      ChainBlock next = tree.upcoming(1).get(0);
      int tipHeight = tree.tip().height();
      boolean forks = next.height() <= tipHeight;
      // Scan the new branch from the fork, since a transaction from the old branch's scanned
      // blocks may be mined lower in it.
      ScanStart nextScan =
          forks && scan.coversFrom(tipHeight + 1) ? scan.atMost(next.height()) : scan;
      Block contents = Block.unread(next.header());
      if (nextScan.covers(next)) {
        Block block = download.take(next);
        if (block == null && !givesUp(next, download)) {
          break;
        }
        contents = block == null ? contents : block;
        scan = nextScan.atMost(next.height());
      }
      if (forks) {
        log.warn(
            "Reorganisation: {} above height {} left the best chain",
            Show.count(tipHeight - next.height() + 1L, "block"),
            next.height() - 1);
        reorganising = true;
        reorganisations++;
        fetch.accept(listener.rewind(next.height() - 1));
      }
      tree.advance();
      listener.connect(next, contents);
      applied = true;
      contents.release();
    }
    return applied;
  }

  /**
   * Whether to skip this block, because it is unavailable and {@code --skip-to-height} allows that.
   */
  private boolean givesUp(ChainBlock block, BlockDownload download) {
    if (block.height() > skipThrough
        && block.height() < skipToHeight
        && download.isUnavailable(block)) {
      // Even below --skip-to-height, the blocks that a node promises to serve are still
      // requested.
      skipThrough =
          Math.min(
              Math.min(skipToHeight, download.firstPromisedAfter(block)) - 1, tree.best().height());
      log.warn(
          "Skipping blocks {} to {}, as --skip-to-height allows. Payments and conflicts in them are missed",
          block.height(),
          skipThrough);
    }
    return block.height() <= skipThrough;
  }

  /** Whether blocks have left the applied chain, and the new branch is not yet fully applied. */
  public boolean isReorganising() {
    return reorganising;
  }

  /** Called when no peer has more blocks of the new branch. */
  void endReorganisation() {
    reorganising = false;
  }

  public long reorganisations() {
    return reorganisations;
  }

  public ScanStart scanStart() {
    return scan;
  }

  /** Makes sure that every block from this height up is scanned. */
  public void scanFrom(int height) {
    scan = scan.atMost(height);
  }

  /**
   * Called when the clock proves to have been slow, so that the time from which a first start scans
   * cannot be trusted.
   */
  public void clockWasSlow() {
    scan = scan.withUnknownTime();
  }

  public void clockWentBack(Duration by, Instant now) {
    scan = scan.setBack(by, now);
  }
}
