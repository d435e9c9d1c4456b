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

/** Gives the payment ledger the blocks and transactions that the peers bring, old blocks too. */
record LedgerFeed(
    PaymentLedger ledger,
    ShopState shop,
    HeaderTree tree,
    Store store,
    InstantSource clock,
    int skipToHeight)
    implements ChainListener {
  @Override
  public void rewind(int forkHeight) {
    ledger.rewind(forkHeight, clock.instant());
  }

  @Override
  public void connect(ChainBlock block, Block contents) {
    ledger.connect(block, contents, clock.instant());
    shop.lookahead().connected(block.height());
  }

  @Override
  public void see(Tx tx, boolean announced) {
    ledger.see(tx, announced, clock.instant());
  }

  @Override
  public OptionalInt wantsAgain() {
    return shop.rescans().wanted();
  }

  @Override
  public void readAgain(ChainBlock block, Block contents, boolean scanned) {
    shop.rescans()
        .advance(block.height(), scanned)
        .forEach(
            (origin, watchIds) -> {
              ledger.read(
                  block, contents, shop.matcher().rescanning(watchIds, origin), clock.instant());
              shop.lookahead().rescanned(block.height(), watchIds);
            });
    shop.rescans().chooseNext(tree.tip().height());
  }

  @Override
  public boolean goesOnWithout(int height) {
    boolean moved = shop.rescans().giveUpThrough(height, skipToHeight);
    shop.rescans().chooseNext(tree.tip().height());
    return moved;
  }

  @Override
  public void extendRoot(List<ChainBlock> blocks) {
    store.tables().blocks().insert(blocks);
  }
}
