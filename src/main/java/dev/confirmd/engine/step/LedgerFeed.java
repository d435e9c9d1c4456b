package dev.confirmd.engine.step;

import dev.confirmd.bitcoin.Block;
import dev.confirmd.bitcoin.Tx;
import dev.confirmd.engine.commands.ShopState;
import dev.confirmd.ledger.chain.ChainBlock;
import dev.confirmd.ledger.chain.HeaderTree;
import dev.confirmd.ledger.payment.PaymentLedger;
import dev.confirmd.node.sync.ChainListener;
import dev.confirmd.store.Store;
import java.time.InstantSource;
import java.util.List;
import java.util.OptionalInt;
import org.bitcoinj.base.Sha256Hash;

/** Passes blocks and transactions from the peers to the payment ledger, including rescans. */
record LedgerFeed(
    PaymentLedger ledger,
    ShopState shop,
    HeaderTree tree,
    Store store,
    InstantSource clock,
    int skipToHeight)
    implements ChainListener {
  @Override
  public List<Sha256Hash> rewind(int forkHeight) {
    return ledger.rewind(forkHeight, clock.instant());
  }

  @Override
  public void connect(ChainBlock block, Block contents) {
    ledger.connect(block, contents, clock.instant());
    shop.readiness().blockConnected(block.height());
  }

  @Override
  public List<Sha256Hash> see(Tx tx, boolean announced) {
    return ledger.see(tx, announced, clock.instant());
  }

  @Override
  public OptionalInt wantsAgain() {
    return shop.readiness().nextBlock();
  }

  @Override
  public void readAgain(ChainBlock block, Block contents, boolean scanned) {
    shop.readiness()
        .readAgain(
            block.height(),
            scanned,
            (watchIds, origin) ->
                ledger.read(
                    block, contents, shop.matcher().rescanning(watchIds, origin), clock.instant()));
    shop.readiness().chooseNextBlock(tree.tip().height());
  }

  @Override
  public boolean goesOnWithout(int height) {
    boolean moved = shop.readiness().giveUpThrough(height, skipToHeight);
    shop.readiness().chooseNextBlock(tree.tip().height());
    return moved;
  }

  @Override
  public void extendRoot(List<ChainBlock> blocks) {
    store.tables().blocks().insert(blocks);
    tree.rootExtended();
  }
}
