package dev.confirmd.app.config;

import static java.nio.charset.StandardCharsets.UTF_8;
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
import java.io.OutputStream;
import java.net.URI;
import java.nio.channels.Channels;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.security.SecureRandom;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A shop's first configuration.
 *
 * @param firstAddress a receive address that the user has seen in the wallet, if any
 * @param webhook null leaves the webhook commented out
 * @param checkout null leaves the checkout commented out
 * @param store null for none
 */
public record FirstConfig(
    Network network,
    HostPort peer,
    @Nullable HostPort proxy,
    SuggestedPolicy policy,
    Descriptor descriptor,
    @Nullable Address firstAddress,
    int nextIndex,
    @Nullable URI webhook,
    @Nullable CheckoutSettings checkout,
    @Nullable PluginStore store) {
  private static final SecureRandom RANDOM = new SecureRandom();
  private static final int TOKEN_BYTES = 24;
  private static final int SECRET_BYTES = 32;

  /** Creates the file with new secrets, readable only by its owner. It never overwrites a file. */
  public void writeTo(Path file) {
    byte[] text = yaml().getBytes(UTF_8);
    try (OutputStream out =
        Channels.newOutputStream(
            Files.newByteChannel(
                file,
                Set.of(StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE),
                PrivateFiles.onlyOwner(file, "rw-------")))) {
      out.write(text);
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
      throw new BadInput(
          file + " exists, and init never overwrites a file: choose another with --output");
    }
    Path folder = requireNonNull(file.toAbsolutePath().getParent());
    if (!Files.isDirectory(folder) || !Files.isWritable(folder)) {
      throw cannotWrite(file, "its folder is missing or read-only");
    }
  }

  private static BadInput cannotWrite(Path file, String cause) {
    return new BadInput("cannot write " + file + " (" + cause + "): choose another with --output");
  }

  private String yaml() {
    return String.join(
        "\n", node(), http(), policies(), watches(), selling() + btcpay(), webhooks());
  }

  private String node() {
    return """
        # confirmd's configuration. It holds secrets, so keep it to yourself.
        # docs/reference/configuration.md has every key. Relative paths start at this file's folder.

        network: %s

        # The P2P addresses of your own nodes. confirmd dials nothing else, and believes what they say.
        peers: [%s]
        %s
        # The database. docs/how-to/backup.md says how to back it up.
        data_dir: data
        """
        .formatted(
            network.id(),
            quoted(peer),
            proxy == null ? "" : "proxy: " + quoted("socks5://" + proxy) + "\n");
  }

  private static String http() {
    return """
        http:
          listen: %s
          # For the API, as "Authorization: Bearer ...", and for the status page.
          token: %s
        """
        .formatted(HttpSettings.DEFAULT_LISTEN, quoted(newKey().reveal()));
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
    if (network == Network.TESTNET3) {
      return policies
          + "\n# At testnet3's height the subsidy is tiny, and deterrence would hold every payment for hours.\nrisk: {block_reward_sats: "
          + BreakEven.BLOCK_REWARD_SATS
          + "}\n";
    }
    return network != Network.REGTEST
        ? policies
        : policies
            + """

        # Believe the times of blocks that are mined by hand. For regtest alone.
        risk: {timestamp_slack: 0s}
        """;
  }

  private String watches() {
    return """
        watches:
          - id: shop
            descriptor: %s
            # A receive address as the wallet shows it. confirmd refuses to start if the descriptor does not have it.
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
                .formatted(nextIndex)
            : "");
  }

  private String selling() {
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
                CheckoutSettings.DEFAULT_LISTEN,
                quoted(
                    checkout == null || checkout.publicUrl() == null
                        ? "http://" + CheckoutSettings.DEFAULT_LISTEN
                        : checkout.publicUrl()));
    return "# A page for each invoice, to send to the customer. docs/how-to/checkout.md has the rest.\n"
        + (checkout == null ? section.replaceAll("(?m)^", "#") : section)
        + """

        # To ask for amounts such as 25.00 EUR, take away the # below. confirmd then calls these services.
        #prices: {sources: [kraken, coinbase, bitstamp]}

        # To hear on your phone if money is taken back, likewise. docs/how-to/notices.md has mail and chat too.
        #notices: [{ntfy: "https://ntfy.example/a-topic-that-no-one-can-guess"}]
        """;
  }

  /**
   * Returns a store with a new key, for the plugin of the shop at this URL.
   *
   * @param webhook the URL of a plugin that registers no webhook, or null
   */
  public static PluginStore storeFor(URI shopUrl, @Nullable URI webhook) {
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

  private static Secret newKey() {
    return new Secret(HexFormat.of().formatHex(random(TOKEN_BYTES)));
  }

  private String btcpay() {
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
            secret: whsec_%s
            events: [invoice.paid, invoice.revoked]
        """
            .formatted(
                quoted(webhook == null ? "https://shop.example/hook" : webhook),
                Base64.getEncoder().encodeToString(random(SECRET_BYTES)));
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
