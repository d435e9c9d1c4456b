package dev.confirmd.app.setup;

import dev.confirmd.app.config.ConfigReader;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.engine.commands.WatchReader;
import dev.confirmd.ledger.invoice.Amount;
import dev.confirmd.ledger.watch.Watch;
import dev.confirmd.outbound.http.OutboundUrl;
import dev.confirmd.outbound.notice.ChatHook;
import dev.confirmd.outbound.notice.Mail;
import dev.confirmd.outbound.notice.MailServer;
import dev.confirmd.outbound.notice.Ntfy;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.HostPort;
import dev.confirmd.text.Parse;
import dev.confirmd.text.Secret;
import dev.confirmd.wallet.descriptor.Address;
import dev.confirmd.wallet.descriptor.Descriptor;
import dev.confirmd.wallet.descriptor.Doubt;
import dev.confirmd.wallet.formats.Account;
import dev.confirmd.wallet.formats.Secrets;
import dev.confirmd.wallet.formats.WalletExport;
import dev.confirmd.web.btcpay.PluginStore;
import dev.confirmd.web.checkout.Branding;
import dev.confirmd.web.checkout.CheckoutSettings;
import java.net.URI;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Asks the questions of a first configuration, and checks each answer. */
public final class Interview {
  private final Answers answers;
  private final FirstConfig.Host host;

  public Interview(Answers answers, FirstConfig.Host host) {
    this.answers = answers;
    this.host = host;
  }

  /** Asks everything. */
  public FirstConfig whole() {
    Network network = network();
    FirstConfig.Wallet wallet = wallet(network);
    FirstConfig.Node node = node(network);
    SuggestedPolicy policy =
        ask(Question.POLICY, "standard", text -> Parse.choice(text, SuggestedPolicy.values()));
    answers.say("Policy: " + policy.describe());
    URI webhook = optional(Question.WEBHOOK, OutboundUrl::parse).orElse(null);
    PluginStore store = store(wallet);
    CheckoutSettings checkout = checkout(store != null);
    String currency =
        optional(Question.CURRENCY, Interview::currency)
            .filter(code -> !Amount.isBitcoin(code))
            .orElse(null);
    return new FirstConfig(
        host,
        node,
        wallet,
        policy,
        new FirstConfig.Selling(checkout, currency, store),
        webhook,
        FirstConfig.newWebhookSecret(),
        notice().orElse(null));
  }

  Network network() {
    return ask(Question.NETWORK, "mainnet", text -> Parse.choice(text, Network.values()));
  }

  FirstConfig.Node node(Network network) {
    HostPort proxy = optional(Question.PROXY, ConfigReader::proxy).orElse(null);
    while (true) {
      HostPort peer =
          ask(
              Question.PEER,
              "127.0.0.1:" + network.port(),
              text -> {
                HostPort parsed = ConfigReader.peer(text, network);
                if (parsed.isOnion() && proxy == null) {
                  throw new BadInput(
                      "a .onion peer is reached through Tor: give the proxy too, as with --proxy socks5://127.0.0.1:9050");
                }
                return parsed;
              });
      FirstConfig.Node node = new FirstConfig.Node(network, peer, proxy);
      if (answers.keeps(node)) {
        return node;
      }
    }
  }

  FirstConfig.Wallet wallet(Network network) {
    String export =
        ask(
            Question.WALLET,
            "",
            text -> {
              if (text.isEmpty()) {
                throw new BadInput("this is missing: give the wallet's export");
              }
              String found = answers.exportIn(text);
              WalletExport.check(found, network);
              return found;
            });
    Account account = ask(Question.FIRST_ADDRESS, "", text -> account(export, network, text));
    Descriptor descriptor = account.descriptor();
    answers.say("Wallet: " + account.format() + ", with " + descriptor.scriptType() + " addresses");
    descriptor.doubts().forEach(doubt -> answers.say("  " + doubt.cause() + "."));
    Address first = Address.of(descriptor.scripts(0, 1).get(0), network);
    if (account.confirmedAt().isEmpty()) {
      answers.say("  Check that the wallet's first receive address is " + first.text());
    }
    int next =
        descriptor.isRanged()
            ? ask(
                Question.NEXT_INDEX,
                Integer.toString(WatchReader.of(account).nextIndex()),
                text -> (int) Parse.whole(text, 0, Watch.MAX_NEXT_INDEX))
            : 0;
    // The file gets the address at index 0, since a later one may be found only through the export.
    return new FirstConfig.Wallet(
        descriptor, account.confirmedAt().isPresent() ? first : null, next);
  }

  private static Account account(String export, Network network, String address) {
    Account account =
        WalletExport.read(
            export, network, address.isEmpty() ? null : Address.parse(address, network));
    for (Doubt doubt : account.descriptor().doubts()) {
      if (doubt.isGrave()) {
        throw new BadInput(
            "the export alone leaves a doubt. "
                + doubt.cause()
                + ": give a receive address from the wallet");
      }
    }
    return account;
  }

  private @Nullable PluginStore store(FirstConfig.Wallet wallet) {
    Function<String, URI> parser =
        text -> {
          if (!wallet.descriptor().isRanged()) {
            throw new BadInput(
                "a store needs a new address for each order: give a whole wallet's export");
          }
          return OutboundUrl.parse(text);
        };
    Optional<URI> shop = optional(Question.STORE, parser);
    Optional<URI> hook =
        shop.isPresent() || answers.has(Question.STORE_WEBHOOK)
            ? optional(Question.STORE_WEBHOOK, parser)
            : Optional.empty();
    return shop.or(() -> hook.map(url -> url.resolve("/")))
        .map(url -> FirstConfig.storeFor(url, hook.orElse(null)))
        .orElse(null);
  }

  private @Nullable CheckoutSettings checkout(boolean needed) {
    String name = ask(Question.SHOP_NAME, "", Branding::parseName);
    if (name.isEmpty() && !answers.has(Question.PUBLIC_URL) && !needed) {
      return null;
    }
    HostPort listen =
        ask(
            Question.CHECKOUT_LISTEN,
            host.checkoutListen().toString(),
            CheckoutSettings::parseListen);
    boolean everywhere = listen.host().matches("0\\.0\\.0\\.0|[0:]+");
    URI url =
        ask(
            Question.PUBLIC_URL,
            everywhere ? "" : "http://" + listen,
            text -> {
              if (text.isEmpty()) {
                throw new BadInput(
                    "this is missing: give the address at which customers reach the checkout's pages");
              }
              return CheckoutSettings.parsePublicUrl(text);
            });
    return new CheckoutSettings(listen, url, Branding.named(name));
  }

  private static String currency(String text) {
    String code = Parse.currency(text);
    if (!Amount.isBitcoin(code) && !Amount.isOfficial(code)) {
      throw new BadInput(code + " is no currency of ISO 4217: write it like EUR");
    }
    return code;
  }

  Optional<FirstNotice> notice() {
    return optional(Question.NTFY, Ntfy::parseTopic)
        .map(
            topic ->
                new FirstNotice(new Ntfy(topic, null, List.of()), Map.of("ntfy", topic.toString())))
        .or(
            () ->
                optional(Question.SLACK, OutboundUrl::parse)
                    .map(
                        url ->
                            new FirstNotice(
                                new ChatHook(url, List.of()), Map.of("slack", url.toString()))))
        .or(() -> optional(Question.SMTP, MailServer::parse).map(this::mail));
  }

  private FirstNotice mail(MailServer server) {
    Map<String, String> keys = new LinkedHashMap<>();
    keys.put("smtp", (server.implicitTls() ? "smtps://" : "smtp://") + server.address());
    Optional<String> user = optional(Question.MAIL_USER, Function.identity());
    Optional<String> password =
        user.map(
            name ->
                ask(
                    Question.MAIL_PASSWORD,
                    "",
                    text -> {
                      if (text.isEmpty()) {
                        throw new BadInput("this is missing: give the user's password");
                      }
                      return text;
                    }));
    user.ifPresent(name -> keys.put("user", name));
    password.ifPresent(text -> keys.put("password", text));
    String to = ask(Question.MAIL_TO, "", Mail::mailbox);
    String from = ask(Question.MAIL_FROM, to, Mail::mailbox);
    keys.put("from", from);
    keys.put("to", to);
    return new FirstNotice(
        new Mail(
            server,
            user.orElse(null),
            password.map(Secret::new).orElse(null),
            from,
            List.of(to),
            List.of()),
        keys);
  }

  private <T> Optional<T> optional(Question question, Function<String, T> parser) {
    return ask(
        question, "", text -> text.isEmpty() ? Optional.empty() : Optional.of(parser.apply(text)));
  }

  private <T> T ask(Question question, String usual, Function<String, T> parser) {
    return answers.get(
        question,
        usual,
        text -> {
          // The export has checks of its own, which know its format.
          if (question != Question.WALLET) {
            Secrets.refuseAmong(text);
          }
          if (question != Question.WALLET && text.contains("${")) {
            throw new BadInput(
                "the configuration would read ${ as a variable of the environment: leave it out");
          }
          return parser.apply(text);
        });
  }
}
