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
   * @param startHeight where a first start scans from
   * @param skipToHeight blocks below this that no peer has are given up; 0 for none
   */
  public record Scan(@Nullable Integer startHeight, int skipToHeight) {}

  /**
   * Whom events are for.
   *
   * @param registered reads the recipients that were added through an API
   * @param checkoutPages what comes before the token in a page's address; null without a checkout
   */
  public record Audience(
      List<Recipient> configured,
      Function<Store.Tables, List<Recipient>> registered,
      @Nullable String checkoutPages) {}

  public Network network() {
    return nodes.network();
  }
}
