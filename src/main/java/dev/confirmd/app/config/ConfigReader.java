package dev.confirmd.app.config;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.engine.commands.WatchReader;
import dev.confirmd.engine.step.EngineSettings;
import dev.confirmd.ledger.payment.PaymentRules;
import dev.confirmd.ledger.watch.Watch;
import dev.confirmd.outbound.notice.Notice;
import dev.confirmd.outbound.price.PriceSettings;
import dev.confirmd.outbound.webhook.Webhook;
import dev.confirmd.store.PostgresSettings;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.HostPort;
import dev.confirmd.text.Parse;
import dev.confirmd.text.Secret;
import dev.confirmd.text.Show;
import dev.confirmd.wallet.descriptor.Address;
import dev.confirmd.wallet.descriptor.Descriptor;
import dev.confirmd.wallet.formats.WalletExport;
import dev.confirmd.web.api.HttpSettings;
import dev.confirmd.web.btcpay.PluginStore;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Builds a {@link Config} from a file, the flags and the defaults. Anything wrong is {@link
 * BadInput}.
 */
public final class ConfigReader {

  private static final int MAX_PAYMENT_METRICS = 10_000;
  private static final int TOR_PORT = 9050;

  /**
   * Only the configuration has {@code descriptor_file}, since an API request must not be able to
   * name a file.
   */
  private static final List<String> WATCH_KEYS =
      Stream.concat(WatchReader.KEYS.stream(), Stream.of("descriptor_file")).toList();

  private ConfigReader() {}

  /**
   * Reads only the location of the data, for the commands that need neither the retention nor
   * secrets other than the database's.
   */
  public static Storage storage(
      @Nullable Path file, @Nullable String dataDirFlag, Map<String, String> environment) {
    Section top = top(file, environment);
    return new Storage(
        top.get("network", ConfigReader::network).orElse(Network.MAINNET),
        dataDir(file, dataDirFlag, top),
        database(top),
        null);
  }

  private static Network network(String text) {
    return Parse.choice(text, Network.values());
  }

  private static @Nullable PostgresSettings database(Section top) {
    Optional<Value> value = top.value("database");
    if (value.isEmpty()) {
      return null;
    }
    Section database = Section.of(value, "url", "user", "password", "password_file");
    return new PostgresSettings(
        database
            .get("url", PostgresSettings::parseUrl)
            .orElseThrow(
                () ->
                    value.get().fault("it has no url: add one, or leave database out for SQLite")),
        database.get("user", Parse::trim).orElse(null),
        database.secret("password", Secret::new).orElse(null));
  }

  private static Path dataDir(@Nullable Path file, @Nullable String flag, Section top) {
    return flag("--data-dir", flag, Parse::path)
        .or(() -> top.value("data_dir").map(Value::path))
        .orElse(file == null ? Path.of("data") : file.resolveSibling("data"));
  }

  private static Section top(@Nullable Path file, Map<String, String> environment) {
    Optional<Value> root =
        Optional.ofNullable(file)
            .map(path -> new YamlFile(path, environment))
            .flatMap(yaml -> yaml.parse().map(node -> new Value(yaml, "", node)));
    return Section.of(
        root,
        "network",
        "peers",
        "proxy",
        "request_mempool",
        "start_height",
        "data_dir",
        "database",
        "retention",
        "http",
        "log",
        "metrics",
        "risk",
        "policies",
        "watches",
        "webhooks",
        "notices",
        "checkout",
        "prices",
        "btcpay");
  }

  public static Config read(@Nullable Path file, Flags flags, Map<String, String> environment) {
    Section top = top(file, environment);
    Network network =
        flag("--network", flags.network(), ConfigReader::network)
            .or(() -> top.get("network", ConfigReader::network))
            .orElse(Network.MAINNET);
    PaymentRules rules = RulesReader.read(top);
    Section metrics = Section.of(top.value("metrics"), "max_payments", "require_token");
    HttpSettings http = http(top, flags, metrics.get("require_token", Parse::bool).orElse(false));
    List<Watch> watches =
        flags("--watch", flags.watches(), text -> watch(text, network))
            .orElseGet(
                () ->
                    withUniqueIds(
                        top.items("watches"),
                        item ->
                            WatchReader.read(
                                    Section.fields(item, WATCH_KEYS),
                                    network,
                                    rules.policies().keySet())
                                .watch(),
                        Watch::id,
                        new HashMap<>()));
    // Webhooks and notices share one set of ids, because deliveries are stored by recipient id.
    Map<String, Value> recipientIds = new HashMap<>();
    PriceSettings prices = SellingReader.prices(top);
    StoresReader storesReader = new StoresReader(watches, rules, http, prices, recipientIds);
    List<PluginStore> stores = storesReader.read(top);
    return new Config(
        new Config.Nodes(
            flags("--peer", flags.peers(), text -> peer(text, network))
                .or(() -> top.list("peers", text -> peer(text, network)))
                .orElse(List.of(new HostPort("127.0.0.1", network.port()))),
            top.get("proxy", ConfigReader::proxy).orElse(null),
            top.get("request_mempool", Parse::bool).orElse(false),
            new EngineSettings.Scan(
                top.get("start_height", Parse::height).orElse(null),
                flag("--skip-to-height", flags.skipToHeight(), Parse::height).orElse(0))),
        new Storage(
            network,
            dataDir(file, flags.dataDir(), top),
            database(top),
            top.get("retention", Parse::positiveDuration).orElse(null)),
        new Config.Operator(
            http,
            log(top),
            metrics
                .get("max_payments", text -> (int) Parse.whole(text, 0, MAX_PAYMENT_METRICS))
                .orElse(Config.DEFAULT_PAYMENT_METRICS)),
        new Config.Policies(storesReader.rulesFor(stores), rules.policies()),
        watches,
        new Config.Recipients(
            withUniqueIds(
                top.items("webhooks"), RecipientsReader::webhook, Webhook::id, recipientIds),
            withUniqueIds(
                top.items("notices"), RecipientsReader::notice, Notice::id, recipientIds)),
        new Config.Selling(SellingReader.checkout(top), prices, stores));
  }

  private static Watch watch(String text, Network network) {
    if (WalletExport.looksLikeOne(text)) {
      return WatchReader.of(WalletExport.read(text, network, null));
    }
    Descriptor address = Descriptor.of(Address.parse(text, network));
    return Watch.of(address.defaultId(), address);
  }

  public static HostPort peer(String text, Network network) {
    HostPort peer = HostPort.parse(text, network.port());
    if (peer.port() == 0) {
      throw new BadInput(
          Show.quoted(text) + " has port 0: give the node's P2P port, usually " + network.port());
    }
    return peer;
  }

  /** Parses a SOCKS5 proxy. The error does not quote it, since it may hold a password. */
  public static HostPort proxy(String text) {
    String address = text.replaceFirst("(?i)^socks5h?://", "").replaceFirst("/$", "");
    try {
      return HostPort.parse(address, TOR_PORT);
    } catch (BadInput e) {
      throw new BadInput(
          "this is not a SOCKS5 proxy without a password: write it like socks5://127.0.0.1:9050");
    }
  }

  private static HttpSettings http(Section top, Flags flags, boolean metricsNeedToken) {
    Section http =
        Section.of(
            top.value("http"), "listen", "token", "token_file", "read_token", "read_token_file");
    return new HttpSettings(
        flag("--listen", flags.listen(), HttpSettings::parseListen)
            .or(() -> http.get("listen", HttpSettings::parseListen))
            .orElse(HttpSettings.DEFAULT_LISTEN),
        http.secret("token", ConfigReader::token).orElse(null),
        http.secret("read_token", ConfigReader::token).orElse(null),
        metricsNeedToken);
  }

  public static Secret token(String text) {
    if (!text.matches("[!-~]+")) {
      throw new BadInput(
          "a token must be ASCII without spaces, and not empty: make one with: openssl rand -hex 24");
    }
    return new Secret(text);
  }

  private static LogSettings log(Section top) {
    Section log = Section.of(top.value("log"), "level", "format");
    return new LogSettings(
        log.get("level", text -> Parse.choice(text, LogSettings.Level.values()))
            .orElse(LogSettings.DEFAULTS.level()),
        log.get("format", text -> Parse.choice(text, LogSettings.Format.values()))
            .orElse(LogSettings.DEFAULTS.format()));
  }

  static <T> List<T> withUniqueIds(
      List<Value> items,
      Function<Value, T> reader,
      Function<T, String> id,
      Map<String, Value> taken) {
    List<T> all = new ArrayList<>();
    for (Value item : items) {
      T read = reader.apply(item);
      Value earlier = taken.put(id.apply(read), item);
      if (earlier != null) {
        throw item.fault(
            "the id "
                + Show.quoted(id.apply(read))
                + " is also that of line "
                + earlier.line()
                + ": give each its own");
      }
      all.add(read);
    }
    return all;
  }

  private static <T> Optional<T> flag(
      String name, @Nullable String text, Function<String, T> parser) {
    return Optional.ofNullable(text).map(typed -> Parse.named(name, typed, parser));
  }

  private static <T> Optional<List<T>> flags(
      String name, List<String> texts, Function<String, T> parser) {
    return texts.isEmpty()
        ? Optional.empty()
        : Optional.of(
            texts.stream().map(text -> Parse.named(name, text, parser)).distinct().toList());
  }
}
