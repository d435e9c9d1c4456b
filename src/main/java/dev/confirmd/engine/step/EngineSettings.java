package dev.confirmd.engine.step;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.ledger.event.Recipient;
import dev.confirmd.ledger.payment.PaymentRules;
import dev.confirmd.ledger.watch.Watch;
import dev.confirmd.node.sync.NodeSettings;
import dev.confirmd.store.Store;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The part of the configuration that the engine acts on.
 *
 * @param watches oldest first
 */
public record EngineSettings(
    NodeSettings nodes, Scan scan, PaymentRules rules, List<Watch> watches, Audience audience) {
  /**
   * Which blocks are read.
   *
   * @param startHeight the height from which a first start scans
   * @param skipToHeight blocks below this height are skipped if no peer has them; 0 skips none
   */
  public record Scan(@Nullable Integer startHeight, int skipToHeight) {}

  /**
   * The recipients of events.
   *
   * @param registered reads the recipients that were added through an API
   * @param checkoutPages the URL prefix of checkout pages; null without a checkout
   */
  public record Audience(
      List<Recipient> configured,
      Function<Store.Tables, List<Recipient>> registered,
      @Nullable String checkoutPages) {}

  public Network network() {
    return nodes.network();
  }
}
