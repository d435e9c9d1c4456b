package dev.confirmd.app.setup;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.node.TextNode;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.ledger.payment.PaymentRules;
import dev.confirmd.risk.BreakEven;
import dev.confirmd.store.db.PrivateFiles;
import dev.confirmd.store.tables.PluginHook;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.HostPort;
import dev.confirmd.text.Secret;
import dev.confirmd.text.Show;
import dev.confirmd.wallet.descriptor.Address;
import dev.confirmd.wallet.descriptor.Descriptor;
import dev.confirmd.web.api.HttpSettings;
import dev.confirmd.web.btcpay.Permission;
import dev.confirmd.web.btcpay.PluginStore;
import dev.confirmd.web.btcpay.StoreHooks;
import dev.confirmd.web.checkout.CheckoutSettings;
import java.io.IOException;
import java.net.URI;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.security.SecureRandom;
import java.util.Base64;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A shop's first configuration.
 *
 * @param webhook null leaves the webhook commented out
 * @param notice null leaves the notice commented out
 */
public record FirstConfig(
    Host host,
    Node node,
    Wallet wallet,
    SuggestedPolicy policy,
    Selling selling,
    @Nullable URI webhook,
    Secret webhookSecret,
    @Nullable FirstNotice notice) {
  /**
   * Where the daemon runs.
   *
   * @param token the API token as the file is to have it; null for the one in the data folder
   */
  public record Host(String dataDir, HostPort listen, @Nullable Secret token) {
    /** Beside the file, on loopback, and with a new token. */
    public static Host usual() {
      return new Host("data", HttpSettings.DEFAULT_LISTEN, newKey());
    }

    /** The checkout listens on the API's host, so that in a container both can be reached. */
    HostPort checkoutListen() {
      return new HostPort(listen.host(), CheckoutSettings.DEFAULT_LISTEN.port());
    }
  }

  /** The node to follow. */
  public record Node(Network network, HostPort peer, @Nullable HostPort proxy) {}

  /**
   * The wallet to watch.
   *
   * @param firstAddress null unless the user has confirmed the descriptor with an address from the
   *     wallet
   */
  public record Wallet(Descriptor descriptor, @Nullable Address firstAddress, int nextIndex) {}

  /** The optional parts. A null leaves that part commented out. */
  public record Selling(
      @Nullable CheckoutSettings checkout,
      @Nullable String currency,
      @Nullable PluginStore store) {}

  private static final SecureRandom RANDOM = new SecureRandom();
  private static final int TOKEN_BYTES = 24;
  private static final int SECRET_BYTES = 32;

  /**
   * Creates the file, readable only by its owner. It appears whole or not at all, and never takes
   * the place of another.
   */
  public void writeTo(Path file) {
    try {
      Path partial =
          Files.createTempFile(
              requireNonNull(file.toAbsolutePath().getParent()),
              ".confirmd-",
              ".partial",
              PrivateFiles.onlyOwner(file, "rw-------"));
      try {
        Files.writeString(partial, yaml(), StandardOpenOption.SYNC);
        // A move checks for another file before it renames, so two at once could both succeed.
        synchronized (FirstConfig.class) {
          Files.move(partial, file);
        }
      } finally {
        Files.deleteIfExists(partial);
      }
    } catch (IOException e) {
      throw cannotWrite(
          file, e instanceof FileAlreadyExistsException ? "it exists" : Show.cause(e));
    }
  }

  /**
   * Fails early if {@link #writeTo} would fail, so that the user is not asked questions in vain.
   */
  public static void requireFree(Path file) {
    if (Files.exists(file, LinkOption.NOFOLLOW_LINKS)) {
      throw new BadInput(file + " exists, and confirmd never overwrites a file: choose another");
    }
    Path folder = requireNonNull(file.toAbsolutePath().getParent());
    if (!Files.isDirectory(folder) || !Files.isWritable(folder)) {
      throw cannotWrite(file, "its folder is missing or read-only");
    }
  }

  private static BadInput cannotWrite(Path file, String cause) {
    return new BadInput("cannot write " + file + " (" + cause + ")");
  }

  private String yaml() {
    return String.join(
        "\n",
        basics(),
        http(),
        policies(),
        watches(),
        checkout(),
        prices(),
        notices() + btcpay(),
        webhooks());
  }

  private String basics() {
    return """
        # confirmd's configuration. It holds secrets, so keep it to yourself.
        # docs/reference/configuration.md has every key. Relative paths start at this file's folder.

        network: %s

        # The P2P addresses of your own nodes. confirmd dials nothing else, and believes what they say.
        peers: [%s]
        %s
        # The database. docs/how-to/backup.md says how to back it up.
        data_dir: %s
        """
        .formatted(
            node.network().id(),
            quoted(node.peer()),
            node.proxy() == null ? "" : "proxy: " + quoted("socks5://" + node.proxy()) + "\n",
            quoted(host.dataDir()));
  }

  private String http() {
    return """
        http:
          listen: %s
          # For the API, as "Authorization: Bearer ...", and for the status page.
          %s
        """
        .formatted(
            quoted(host.listen()),
            host.token() == null
                ? "# Without a token here, it is the one in the data folder's api-token."
                : "token: " + quoted(host.token().reveal()));
  }

  private String policies() {
    String policies =
        """
        # A payment is %s.
        # docs/how-to/policy.md helps to choose, and `confirmd plan` gives the wait for other figures.
        policies:
          default:
            attacker_share: %s
            max_risk: %s
            # Holds against an attacker who has been mining in secret, on machines of their own.
            model: history
            attacker_hash_rate: added
            # Large sums wait until taking them back would cost a miner of this share more than it gains.
            deter_share: %s
        """
            .formatted(
                policy.describe(),
                Show.percent(policy.policy().attackerShare()),
                Show.percent(policy.policy().maxRisk()),
                Show.percent(policy.policy().deterShare().orElseThrow()));
    if (node.network() == Network.TESTNET3) {
      return policies
          + "\n# At testnet3's height the subsidy is tiny, and deterrence would hold every payment for hours.\nrisk: {block_reward_sats: "
          + BreakEven.BLOCK_REWARD_SATS
          + "}\n";
    }
    return node.network() != Network.REGTEST
        ? policies
        : policies
            + """

        # Believe the times of blocks that are mined by hand. For regtest alone.
        risk: {timestamp_slack: 0s}
        """;
  }

  private String watches() {
    Descriptor descriptor = wallet.descriptor();
    Address firstAddress = wallet.firstAddress();
    return """
        watches:
          - id: shop
            descriptor: %s
            # A receive address of the wallet. confirmd refuses to start if the descriptor does not have it.
            %s
        """
            .formatted(
                quoted(descriptor.text()),
                firstAddress == null ? "# first_address:" : "first_address: " + firstAddress.text())
        + (descriptor.isRanged()
            ? """
                # How many addresses the wallet has given out. Invoices start after them.
                next_index: %s
            """
                .formatted(wallet.nextIndex())
            : "");
  }

  private String checkout() {
    CheckoutSettings checkout = selling.checkout();
    String section =
        """
        checkout:
          name: %s
          # Shown to customers who need help: a mail address, or an https address.
          # contact: help@shop.example
          # logo_file: logo.png
          # Publish this address alone, behind a TLS proxy, and give the proxy's as public_url.
          listen: %s
          public_url: %s
        """
            .formatted(
                quoted(
                    checkout == null ? "Your shop" : Objects.toString(checkout.shop().name(), "")),
                quoted(checkout == null ? host.checkoutListen() : checkout.listen()),
                quoted(
                    checkout == null || checkout.publicUrl() == null
                        ? "http://" + CheckoutSettings.DEFAULT_LISTEN
                        : checkout.publicUrl()));
    return "# A page for each invoice, to send to the customer. docs/how-to/checkout.md has the rest.\n"
        + (checkout == null ? section.replaceAll("(?m)^", "#") : section);
  }

  private String prices() {
    String sources = "prices: {sources: [kraken, coinbase, bitstamp]";
    return selling.currency() == null
        ? "# To ask for amounts such as 25.00 EUR, take away the # below. confirmd then calls these services.\n#"
            + sources
            + "}\n"
        : "# confirmd calls these services when an invoice needs a price.\n"
            + sources
            + ", currency: "
            + selling.currency()
            + "}\n";
  }

  private String notices() {
    return notice == null
        ? """
          # To hear on your phone if money is taken back, take away the # below. docs/how-to/notices.md has mail and chat too.
          #notices: [{ntfy: "https://ntfy.example/a-topic-that-no-one-can-guess"}]
          """
        : notice.keys().entrySet().stream()
            .map(key -> key.getKey() + ": " + quoted(key.getValue()))
            .collect(
                joining(
                    "\n    ",
                    "# Tells you if money is taken back, or an order needs a decision. docs/how-to/notices.md has the rest.\nnotices:\n  - ",
                    "\n"));
  }

  /**
   * What the user must paste into the shop, by the labels that plugins use. It is empty if there is
   * no store.
   */
  public Map<String, String> pluginSettings() {
    Map<String, String> settings = new LinkedHashMap<>();
    PluginStore store = selling.store();
    if (store != null) {
      settings.put(
          "BTCPay Server URL", String.valueOf(requireNonNull(selling.checkout()).publicUrl()));
      settings.put("BTCPay API Key", store.key().reveal());
      settings.put("Store ID", store.id());
      store
          .hooks()
          .configured()
          .forEach(hook -> settings.put("Webhook secret", hook.secret().reveal()));
    }
    return settings;
  }

  /**
   * Returns a store with a new key, for the plugin of the shop at this URL.
   *
   * @param webhook the URL of a plugin that registers no webhook, or null
   */
  static PluginStore storeFor(URI shopUrl, @Nullable URI webhook) {
    String id = "shop";
    List<PluginHook> hooks =
        webhook == null
            ? List.of()
            : List.of(new PluginHook(id + "-hook", id, webhook, newKey(), true, true, null));
    return new PluginStore(
        id,
        "shop",
        newKey(),
        PaymentRules.DEFAULT_POLICY,
        Permission.OF_WOOCOMMERCE,
        PluginStore.DEFAULT_CURRENCY,
        PluginStore.NEWEST_API,
        new StoreHooks(id, shopUrl, List.of(), hooks));
  }

  static Secret newWebhookSecret() {
    return new Secret("whsec_" + Base64.getEncoder().encodeToString(random(SECRET_BYTES)));
  }

  private static Secret newKey() {
    return new Secret(HexFormat.of().formatHex(random(TOKEN_BYTES)));
  }

  private String btcpay() {
    PluginStore store = selling.store();
    return store == null
        ? ""
        : """

        # For the shop's BTCPay plugin. docs/how-to/plugins.md has the rest.
        btcpay:
          stores:
            - id: %s
              watch_id: %s
              api_key: %s
              # Its plugin can have confirmd call this host alone.
              shop_url: %s
        """
                .formatted(
                    store.id(),
                    store.watchId(),
                    quoted(store.key().reveal()),
                    quoted(requireNonNull(store.hooks().shopUrl())))
            + store.hooks().configured().stream()
                .map(
                    hook ->
                        "      webhooks:\n        - url: %s\n          secret: %s\n"
                            .formatted(quoted(hook.url()), quoted(hook.secret().reveal())))
                .collect(joining());
  }

  private String webhooks() {
    String entry =
        """
          - id: orders
            url: %s
            # Your shop checks each call's signature with this.
            secret: %s
            events: [invoice.paid, invoice.revoked]
        """
            .formatted(
                quoted(webhook == null ? "https://shop.example/hook" : webhook),
                webhookSecret.reveal());
    return webhook == null
        ? "# To have your shop called, put in its URL and take away the first # of each line.\nwebhooks:\n"
            + entry.replaceAll("(?m)^", "#")
        : "# Your shop is called when an order is paid, and if that is taken back.\nwebhooks:\n"
            + entry;
  }

  /** Quotes the value as a JSON string, which is also valid YAML. */
  private static String quoted(Object value) {
    return TextNode.valueOf(value.toString()).toString();
  }

  private static byte[] random(int count) {
    byte[] bytes = new byte[count];
    RANDOM.nextBytes(bytes);
    return bytes;
  }
}
