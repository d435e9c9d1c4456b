package dev.confirmd.app.config;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.ledger.payment.PaymentRules;
import dev.confirmd.ledger.watch.Watch;
import dev.confirmd.risk.AttackerHashRate;
import dev.confirmd.risk.ClockRule;
import dev.confirmd.risk.Model;
import dev.confirmd.risk.Policy;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.Configs;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.HostPort;
import dev.confirmd.wallet.descriptor.Descriptor;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class ConfigReaderTest {
  private static final String SECRET =
      "whsec_" + Base64.getEncoder().encodeToString("twenty-four bytes of key".getBytes(UTF_8));
  private static final String CLEAN =
      """
      network: regtest
      policies:
        default:
          attacker_share: 0.2
      watches:
        - id: café
          address: %s
          metadata: {naïve: "Ünï <b>", order: 007, count: 7, paid: true}
      """
          .formatted(Coins.TILL.text());

  @TempDir Path folder;

  private Config read(byte[] bytes) throws IOException {
    return ConfigReader.read(Files.write(folder.resolve("c.yaml"), bytes), Flags.NONE, Map.of());
  }

  @Test
  void anEmptyFileGivesTheDocumentedDefaults() {
    Config config = Configs.read(folder, "# nothing\n");

    assertThat(config.network()).isEqualTo(Network.MAINNET);
    assertThat(config.nodes().peers()).containsExactly(new HostPort("127.0.0.1", 8333));
    assertThat(config.operator().http().listen()).hasToString("127.0.0.1:8377");
    assertThat(config.storage().dataDir()).isEqualTo(folder.resolve("data"));
    assertThat(config.rules())
        .isEqualTo(
            new PaymentRules(
                List.of(0.05, 0.1, 0.2, 0.3),
                Duration.ofMinutes(10),
                ClockRule.PREVIOUS_BLOCK,
                Duration.ofHours(2),
                100,
                null,
                Map.of(
                    "default",
                    Policy.defaults()
                        .withAttackerShare(0.1)
                        .withMaxRisk(0.001)
                        .withMinConfirmations(1)
                        .withModel(Model.RACE))));
  }

  @Test
  void theExamplesAreValid() throws IOException {
    assertThat(ConfigReader.read(Path.of("config/regtest.yaml"), Flags.NONE, Map.of()).watches())
        .hasSize(1);
    assertThat(ConfigReader.read(Path.of("config/mainnet.yaml"), Flags.NONE, Map.of()).rules())
        .isEqualTo(
            PaymentRules.DEFAULTS.withPolicies(
                Map.of(
                    "default",
                    Policy.defaults()
                        .withModel(Model.HISTORY)
                        .withAttackerHashRate(AttackerHashRate.ADDED)
                        .withDeterShare(0.3))));

    String filledIn =
        Files.readString(Path.of("config/mainnet.yaml"))
            .replaceAll("(?m)^#  ", "  ")
            .replaceAll("(?m)^( *)# (\\w+: )", "$1$2")
            .replace("bc1q...", "1BitcoinEaterAddressDontSendf59kuE");
    Config config =
        ConfigReader.read(
            Configs.write(folder, filledIn),
            Flags.NONE,
            Map.of("WEBHOOK_SECRET", SECRET, "CONFIRMD_TOKEN", "t"));
    assertThat(
            List.of(
                config.watches().size(),
                config.recipients().webhooks().size(),
                config.nodes().scan().startHeight()))
        .containsExactly(1, 1, 900_000);
  }

  @Test
  void flagsTakeThePlaceOfTheFilesValues() {
    Path file =
        Configs.write(
            folder,
            "network: signet\npeers: [a]\ndata_dir: x\nhttp: {listen: 'b:1'}\nwatches: [{address: wrong}]");
    Config config =
        ConfigReader.read(
            file,
            new Flags(
                "Regtest",
                List.of("[::1]", "node:7"),
                List.of(Coins.KIOSK.text()),
                "y",
                "127.0.0.1:9",
                "5"),
            Map.of());

    assertThat(config.nodes().peers())
        .containsExactly(new HostPort("::1", 18444), new HostPort("node", 7));
    assertThat(config.watches())
        .extracting(Watch::descriptor)
        .containsExactly(Descriptor.of(Coins.KIOSK));
    assertThat(
            List.of(
                config.storage().dataDir().toString(),
                config.operator().http().listen().toString(),
                "" + config.nodes().scan().skipToHeight()))
        .containsExactly("y", "127.0.0.1:9", "5");
  }

  @Test
  void secretsComeFromTheEnvironmentOrAFileAndCannotBePrinted() throws IOException {
    Files.writeString(folder.resolve("key"), "\ufeff" + SECRET + "\r\n");
    Path file =
        Configs.write(
            folder,
            "http:\n  token: ${TOKEN}\nwebhooks: [{url: 'http://127.0.0.1/?key=hush', secret_file: key}]");
    Config config = ConfigReader.read(file, Flags.NONE, Map.of("TOKEN", "a$1:#b"));

    assertThat(config.operator().http().token().reveal()).isEqualTo("a$1:#b");
    assertThat(config.recipients().webhooks().get(0).secrets().get(0).reveal()).isEqualTo(SECRET);
    assertThat(config.toString()).doesNotContain(SECRET, "a$1", "hush");
  }

  @Test
  void metadataKeepsItsTextAndItsNumbers() throws IOException {
    assertThat(read(CLEAN.getBytes(UTF_8)).watches().get(0).metadata())
        .isEqualTo("{\"naïve\":\"Ünï <b>\",\"order\":\"007\",\"count\":7,\"paid\":true}");
  }

  static Stream<byte[]> asPeopleSaveIt() {
    return Stream.concat(
        Stream.of("UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE")
            .flatMap(
                charset ->
                    Stream.of("\ufeff" + CLEAN, CLEAN)
                        .map(text -> text.getBytes(Charset.forName(charset)))),
        Stream.of(
                CLEAN.replace("\n", "\r\n"),
                CLEAN.replace("\n", "\r"),
                CLEAN.replace("\n", " \t\n\t\n"),
                CLEAN.replace("  ", "\u00a0\u00a0"),
                CLEAN.replace("regtest", "' Regtest '"),
                CLEAN.replace("0.2", "20 %"),
                CLEAN.replace("0.2", "0,2"),
                "---\n" + CLEAN.strip())
            .map(text -> text.getBytes(UTF_8)));
  }

  @ParameterizedTest
  @MethodSource("asPeopleSaveIt")
  void aFileAsPeopleSaveItReadsLikeTheCleanOne(byte[] saved) throws IOException {
    assertThat(read(saved)).isEqualTo(read(CLEAN.getBytes(UTF_8)));
  }

  @Test
  void aLegacyCodePageIsNotGuessedAt() {
    assertThatThrownBy(() -> read(CLEAN.getBytes(StandardCharsets.ISO_8859_1)))
        .hasMessageContainingAll("line 6", "save the file as UTF-8");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      value = {
        "netwrok: regtest | line 1: unknown key 'netwrok': did you mean 'network'?",
        "policies: {default: {deter_share: 30}} | policies.default.deter_share: '30' is out of range: give a share above 0 and up to 40%",
        "policies: {default: {deter_margin: 2}} | does nothing without deter_share",
        "policies: {default: {deter_share: 30%, deter_margin: 500%}} | give a factor from 1 to 100",
        "risk: {block_reward_sats: 3.125} | not a whole number",
        "policies:~  default:~    max-risk: 1% | line 3: policies.default: unknown key 'max-risk': did you mean 'max_risk'?",
        "network: signet~network: regtest | line 2: the key 'network' is also on line 1",
        "policies: {default: {attacker_share: 50%}} | policies.default.attacker_share: '50%' is out of range",
        "policies: {default: {attacker_share: 0,1}} | write a decimal point",
        "risk: {attacker_shares: [0,1]} | write 0.1 rather than 0,1",
        "risk: {block_interval: 600} | '600' has no unit",
        "start_height: 900,000 | in digits alone",
        "peers: [] | the list is empty",
        "peers: ['http://user:hush@node:8332'] | '...@node:8332' is not a host and port",
        "watches: [{address: 1BitcoinEaterAddressDontSendf59kuE, policy: big}] | 'big' is not known: choose from default",
        "watches: [{address: 1BitcoinEaterAddressDontSendf59kuF}] | its checksum is wrong",
        "watches: [{id: a}] | this watch has no address",
        "watches: [{address: 1BitcoinEaterAddressDontSendf59kuE, metadata: &a {a: *a}}] | nested over 32 deep",
        "webhooks: [{url: 'http://127.0.0.1', secret: hush}] | a secret is whsec_",
        "webhooks: [{url: 'ftp://127.0.0.1/hush'}] | not an http or https URL",
        "http:~  token: ${UNSET} | line 2: http.token: the environment variable UNSET is not set",
        "http:~  token: | line 2: http.token: it is empty",
        "http:~\ttoken: hush | use spaces, not tabs",
        "http: {token: 'hush} | not valid YAML",
        "http: {token:hush} | put a space after the colon of 'token'",
        "http:~  token: *hush | not valid YAML",
        "http:~  token: !hush!x | put quotes around",
        "http:~  token: !hush x | takes a word that starts with ! for a tag",
        "webhooks:~- url: http://a~  secret_file: whsec_hush | cannot read the file that it names",
        "http: {token_file: hush} | cannot read the file that it names",
        "webhooks:~- id: a~    previous_secret:whsec_hush~  url: http://a~  secret: whsec_AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA | indented too far",
        "database:~  url: jdbc:postgresql://a/b~  user: a~    password:hush | indented too far",
        "network: whsec_hush | is not known",
        "http:~  listen: a:1~    read-token:hush | indented too far",
        "http:~  listen: a:1~    token hush | 'a:1 ...' is not a host and port",
        "http: {listen: a:1 token:hush} | 'a:1 ...' is not a host and port",
        "http: {token:hush, token:hush} | the key 'token:...' is also on line 1",
        "database: {url: 'jdbc:postgresql://a/b', password: abc,hush} | a value that has a comma",
        "network: main~http: {token: \"\\UFFFFFFFFhush\"} | line 2: an escape",
        "proxy: user:hush | write it like socks5://",
        "proxy: socks5://a:hush@127.0.0.1 | write it like socks5://",
        "proxy: http://127.0.0.1:8080 | write it like socks5://",
        "webhooks: [{url: 'http://a', secret: whsec_AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA, ca_file: confirmd.yaml}] | has no certificate",
        "just words | keys belong here"
      })
  void aFaultIsNamedInOneLineWithoutAnySecret(String yaml, String expected) {
    assertThatThrownBy(() -> Configs.read(folder, yaml.replace('~', '\n')))
        .isInstanceOf(BadInput.class)
        .hasMessageContaining(expected)
        .hasMessageNotContainingAny("\n", "hush");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"log: {level: '${KEY}'}", "log: {level: 'a${KEY}'}", "http: {'${KEY}': 1}"})
  void aVariableInTheWrongPlaceIsShownByItsName(String yaml) {
    for (String secret : List.of("hush".repeat(3), "hush".repeat(32))) {
      assertThatThrownBy(
              () ->
                  ConfigReader.read(Configs.write(folder, yaml), Flags.NONE, Map.of("KEY", secret)))
          .hasMessageContaining("${KEY}'")
          .hasMessageNotContaining("hush");
    }
  }

  @Test
  void inputPastALimitIsRefused() throws IOException {
    assertThatThrownBy(() -> Configs.read(folder, "peers: " + "[".repeat(100_000)))
        .hasMessageContaining("nested over 32");
    assertThatThrownBy(() -> Configs.read(folder, CLEAN.replace("007", "x".repeat(4096))))
        .hasMessageContaining("over 4096 bytes");
    try (RandomAccessFile huge = new RandomAccessFile(folder.resolve("huge").toFile(), "rw")) {
      huge.setLength(64 * 1024 * 1024 + 1);
    }
    assertThatThrownBy(() -> ConfigReader.read(folder.resolve("huge"), Flags.NONE, Map.of()))
        .hasMessageContaining("64 MB");
  }

  @Test
  void aVariableUnderTheWrongKeyIsShownByItsName() {
    assertThatThrownBy(
            () ->
                ConfigReader.read(
                    Configs.write(folder, "start_height: ${TOKEN}"),
                    Flags.NONE,
                    Map.of("TOKEN", "hush-hush")))
        .hasMessageContaining("'${TOKEN}' is not")
        .hasMessageNotContaining("hush");
  }

  @ParameterizedTest
  @CsvSource({"23, 1", "24, 0"})
  void aSecretUnder24BytesDrawsAWarning(int bytes, int warnings) {
    String yaml =
        "webhooks: [{url: 'http://a', secret: "
            + SECRET
            + ", previous_secret: whsec_"
            + Base64.getEncoder().encodeToString(new byte[bytes])
            + "}]";
    assertThat(Configs.read(folder, yaml).recipients().webhooks().get(0).warnings())
        .hasSize(warnings);
  }

  @Test
  void anchorsAndMergesAreRead() {
    String yaml =
        "policies:\n  a: &strict {max_risk: 0.01%, min_confirmations: 6}\n  b: {<<: *strict, min_confirmations: 9}";
    assertThat(Configs.read(folder, yaml).rules().policies().get("b"))
        .isEqualTo(Policy.defaults().withMaxRisk(0.0001).withMinConfirmations(9));
  }
}
