package dev.confirmd.app.config;

import com.google.common.collect.Maps;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.engine.step.EngineSettings;
import dev.confirmd.ledger.event.EventType;
import dev.confirmd.ledger.event.Recipient;
import dev.confirmd.ledger.payment.PaymentRules;
import dev.confirmd.ledger.watch.Watch;
import dev.confirmd.outbound.notice.Notice;
import dev.confirmd.outbound.price.PriceSettings;
import dev.confirmd.outbound.webhook.Webhook;
import dev.confirmd.risk.Policy;
import dev.confirmd.store.PostgresSettings;
import dev.confirmd.text.HostPort;
import dev.confirmd.web.api.HttpSettings;
import dev.confirmd.web.btcpay.HookRouting;
import dev.confirmd.web.btcpay.PluginStore;
import dev.confirmd.web.checkout.CheckoutSettings;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Everything that the daemon has been told.
 *
 * @param proxy the SOCKS5 proxy for .onion peers
 * @param startHeight where a first start scans from
 * @param skipToHeight blocks below this that no peer has are given up; 0 for none
 * @param database null for SQLite, in the data folder
 * @param retention how long events are kept once they are done with; null for ever
 * @param watches oldest first
 */
public record Config(
    Network network,
    List<HostPort> peers,
    @Nullable HostPort proxy,
    boolean requestMempool,
    @Nullable Integer startHeight,
    int skipToHeight,
    Path dataDir,
    @Nullable PostgresSettings database,
    @Nullable Duration retention,
    HttpSettings http,
    LogSettings log,
    int maxPaymentMetrics,
    PaymentRules rules,
    List<Watch> watches,
    List<Webhook> webhooks,
    List<Notice> notices,
    @Nullable CheckoutSettings checkout,
    PriceSettings prices,
    List<PluginStore> stores) {
  public static final int DEFAULT_PAYMENT_METRICS = 50;

  public EngineSettings engine() {
    return new EngineSettings(
        network,
        peers,
        requestMempool,
        startHeight,
        skipToHeight,
        rules,
        watches,
        recipients(),
        HookRouting::new,
        checkoutPages());
  }

  public List<Recipient> recipients() {
    return Stream.<Recipient>concat(webhooks.stream(), notices.stream()).toList();
  }

  /** What comes before the token in a page's address, if there is a checkout. */
  public @Nullable String checkoutPages() {
    return checkout == null ? null : checkout.pages();
  }

  /** Those that the user has written, by name. */
  public Map<String, Policy> ownPolicies() {
    return new TreeMap<>(Maps.filterKeys(rules.policies(), name -> !name.contains("+")));
  }

  /** What the rest of the configuration leaves a store without. */
  public List<String> warningsAbout(PluginStore store) {
    List<String> warnings = new ArrayList<>();
    if (notices.stream().noneMatch(notice -> notice.takes(EventType.INVOICE_REVOKED, false))) {
      warnings.add(
          "No notice tells you of a revocation in the store "
              + store.id()
              + ", and WooCommerce ignores one by default. Add notices");
    }
    if (prices.equals(PriceSettings.NONE)) {
      warnings.add(
          "The store " + store.id() + " can take only orders that are in bitcoin. Add prices");
    }
    return warnings;
  }

  public Config withCheckout(CheckoutSettings other) {
    return new Config(
        network,
        peers,
        proxy,
        requestMempool,
        startHeight,
        skipToHeight,
        dataDir,
        database,
        retention,
        http,
        log,
        maxPaymentMetrics,
        rules,
        watches,
        webhooks,
        notices,
        other,
        prices,
        stores);
  }
}
