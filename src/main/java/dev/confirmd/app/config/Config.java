package dev.confirmd.app.config;

import com.google.common.collect.ImmutableSortedMap;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.engine.step.EngineSettings;
import dev.confirmd.ledger.event.EventType;
import dev.confirmd.ledger.event.Recipient;
import dev.confirmd.ledger.payment.PaymentRules;
import dev.confirmd.ledger.watch.Watch;
import dev.confirmd.node.sync.NodeSettings;
import dev.confirmd.outbound.notice.Notice;
import dev.confirmd.outbound.price.PriceSettings;
import dev.confirmd.outbound.webhook.Webhook;
import dev.confirmd.risk.Policy;
import dev.confirmd.store.Store;
import dev.confirmd.text.HostPort;
import dev.confirmd.web.api.HttpSettings;
import dev.confirmd.web.btcpay.HookRecipient;
import dev.confirmd.web.btcpay.PluginStore;
import dev.confirmd.web.checkout.CheckoutSettings;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The daemon's whole configuration.
 *
 * @param watches oldest first
 */
public record Config(
    Nodes nodes,
    Storage storage,
    Operator operator,
    Policies policies,
    List<Watch> watches,
    Recipients recipients,
    Selling selling) {
  public static final int DEFAULT_PAYMENT_METRICS = 50;

  /**
   * The nodes to follow.
   *
   * @param proxy the SOCKS5 proxy for .onion peers
   * @param requestMempool whether to ask for the mempool even where it is not offered
   */
  public record Nodes(
      List<HostPort> peers,
      @Nullable HostPort proxy,
      boolean requestMempool,
      EngineSettings.Scan scan) {}

  /** What the operator sees of the daemon: its API, its log and its metrics. */
  public record Operator(HttpSettings http, LogSettings log, int maxPaymentMetrics) {}

  /**
   * How payments are judged.
   *
   * @param rules with every policy that a payment may get, including those derived for stores
   * @param written the policies that the user has written, by name
   */
  public record Policies(PaymentRules rules, Map<String, Policy> written) {
    public Policies {
      written = ImmutableSortedMap.copyOf(written);
    }
  }

  /** Those who are told of events. */
  public record Recipients(List<Webhook> webhooks, List<Notice> notices) {
    public List<Recipient> all() {
      return Stream.<Recipient>concat(webhooks.stream(), notices.stream()).toList();
    }
  }

  /** The optional parts that help a shop to sell. */
  public record Selling(
      @Nullable CheckoutSettings checkout, PriceSettings prices, List<PluginStore> stores) {
    public List<Recipient> pluginHooks(Store.Tables tables) {
      return HookRecipient.all(stores, tables);
    }
  }

  public Network network() {
    return storage.network();
  }

  public PaymentRules rules() {
    return policies.rules();
  }

  public EngineSettings engine() {
    return new EngineSettings(
        new NodeSettings(
            network(),
            nodes.peers().stream().map(HostPort::toString).toList(),
            nodes.requestMempool()),
        nodes.scan(),
        rules(),
        watches,
        new EngineSettings.Audience(recipients.all(), selling::pluginHooks, checkoutPages()));
  }

  /** The URL prefix of checkout pages, or null without a checkout. */
  public @Nullable String checkoutPages() {
    return selling.checkout() == null ? null : selling.checkout().pages();
  }

  /** Warns of settings that a plugin's store needs but that the configuration lacks. */
  public List<String> warningsAbout(PluginStore store) {
    List<String> warnings = new ArrayList<>();
    if (recipients.notices().stream()
        .noneMatch(notice -> notice.takes(EventType.INVOICE_REVOKED, false))) {
      warnings.add(
          "No notice tells you of a revocation in the store "
              + store.id()
              + ", and most plugins ignore one. Add notices");
    }
    if (selling.prices().equals(PriceSettings.NONE)) {
      warnings.add(
          "The store " + store.id() + " can take only orders that are in bitcoin. Add prices");
    }
    return warnings;
  }

  public Config withCheckout(CheckoutSettings other) {
    return new Config(
        nodes,
        storage,
        operator,
        policies,
        watches,
        recipients,
        new Selling(other, selling.prices(), selling.stores()));
  }
}
