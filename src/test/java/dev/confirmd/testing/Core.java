package dev.confirmd.testing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.bitcoin.regtest.RawTx;
import java.io.IOException;
import java.math.BigDecimal;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.bitcoinj.base.Sha256Hash;

/** A real Bitcoin Core, on loopback, with no outbound connections. */
public final class Core implements AutoCloseable {
  private static final HttpClient HTTP =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

  private final Path program = program();
  private final Path folder;
  private final String chain;
  private final int port = Ports.reserve();
  private final int rpcPort = Ports.reserve();
  private Process process;

  /** Takes the chain by Core's name for it. */
  public Core(Path folder, String chain, String... options) throws IOException {
    this.folder = Files.createDirectories(folder);
    this.chain = chain;
    start(options);
  }

  /** On regtest, with a wallet that has coins to spend. */
  public static Core funded(Path folder, String... options) throws IOException {
    Core core = new Core(folder, "regtest", options);

    // Stamped in the past, or a hundred blocks in a second would push header times ahead of the
    // clock.
    core.call("setmocktime", Instant.now().minus(Duration.ofDays(2)).getEpochSecond());
    core.call("createwallet", "payer", false, false, "", false, true, true);
    core.call("generatetoaddress", 140, core.newAddress("bech32"));
    core.call("setmocktime", 0);
    core.mine(1);
    return core;
  }

  /** Skips the test if there is no Bitcoin Core. */
  public static Path program() {
    String named = Objects.toString(System.getenv("BITCOIND"), "");
    return named.isEmpty()
        ? Programs.find("install Bitcoin Core, or set BITCOIND", "bitcoind")
        : Path.of(named);
  }

  public void start(String... options) throws IOException {
    List<String> command =
        new ArrayList<>(
            List.of(
                program.toString(),
                "-chain=" + chain,
                "-datadir=" + folder,
                "-connect=0",
                "-dnsseed=0",
                "-fixedseeds=0",
                "-natpmp=0",
                "-discover=0",
                "-listenonion=0",
                "-listen=1",
                "-bind=127.0.0.1:" + port,
                "-rpcbind=127.0.0.1",
                "-rpcallowip=127.0.0.1",
                "-rpcport=" + rpcPort,
                "-rpcuser=test",
                "-rpcpassword=test",
                "-fallbackfee=0.0001"));
    command.addAll(List.of(options));
    process =
        new ProcessBuilder(command)
            .redirectErrorStream(true)
            .redirectOutput(folder.resolve("console.log").toFile())
            .start();
    Wait.patiently().ignoreExceptions().untilAsserted(() -> call("getblockcount"));
  }

  public void stop() {
    process.destroy();
    process.onExit().join();
  }

  /** Sends a signal, such as STOP or CONT. */
  public void signal(String name) throws IOException {
    Programs.signal(process, name);
  }

  /** The P2P address. */
  public String address() {
    return "127.0.0.1:" + port;
  }

  @CanIgnoreReturnValue
  public JsonNode call(String method, Object... parameters) {
    JsonNode reply = attempt(method, parameters);
    assertThat(reply.hasNonNull("error")).as("%s: %s", method, reply).isFalse();
    return reply.path("result");
  }

  /** Returns the whole reply, with its result or its error. */
  public JsonNode attempt(String method, Object... parameters) {
    String body =
        Client.JSON.valueToTree(Map.of("method", method, "params", parameters)).toString();
    HttpRequest request =
        HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + rpcPort + "/"))
            .header(
                "Authorization",
                "Basic " + Base64.getEncoder().encodeToString("test:test".getBytes(UTF_8)))
            .POST(HttpRequest.BodyPublishers.ofString(body))
            .build();
    return Client.parse(
        HTTP.sendAsync(request, HttpResponse.BodyHandlers.ofString()).join().body());
  }

  public String newAddress(String type) {
    return call("getnewaddress", "", type).asText();
  }

  public String tip() {
    return call("getbestblockhash").asText();
  }

  public int height() {
    return call("getblockcount").asInt();
  }

  /** Mines blocks from the mempool, and returns the first one's hash. */
  public String mine(int blocks) {
    return call("generatetodescriptor", blocks, unusedDescriptor()).get(0).asText();
  }

  /** Mines one block of exactly these transactions, each as hex or the id of one in the mempool. */
  public String mineOnly(String... transactions) {
    return call("generateblock", unusedDescriptor(), transactions).path("hash").asText();
  }

  /** A new one each time, so that a block is never the twin of one that was invalidated. */
  private String unusedDescriptor() {
    return call(
            "getdescriptorinfo",
            "addr(" + Coins.address((int) System.nanoTime() | Integer.MIN_VALUE).text() + ")")
        .path("descriptor")
        .asText();
  }

  /** Pays from the wallet, and returns the payment's id. */
  public String pay(String address, long sats) {
    return paymentId(call("sendtoaddress", address, BigDecimal.valueOf(sats, 8)).asText(), address);
  }

  /** The id of a wallet transaction's output to an address. */
  public String paymentId(String txid, String address) {
    for (JsonNode output : call("gettransaction", txid, true, true).at("/decoded/vout")) {
      if (output.at("/scriptPubKey/address").asText().equals(address)) {
        return txid + ":" + output.path("n").asInt();
      }
    }
    throw new AssertionError(txid + " does not pay " + address);
  }

  /** Makes a confirmed coin that the wallet will not spend by itself. */
  public Outpoint coin(long sats) {
    Outpoint coin = Outpoint.parse(pay(newAddress("bech32"), sats)).orElseThrow();
    mine(1);
    call(
        "lockunspent", false, List.of(Map.of("txid", coin.txid().toString(), "vout", coin.vout())));
    return coin;
  }

  /** A transaction that the wallet has signed. */
  public record Signed(String txid, String hex) {
    public Outpoint output(int vout) {
      return new Outpoint(Sha256Hash.wrap(txid), vout);
    }
  }

  public Signed sign(RawTx tx) {
    return sign(HexFormat.of().formatHex(tx.serialize()));
  }

  public Signed sign(String unsignedHex) {
    JsonNode signed = call("signrawtransactionwithwallet", unsignedHex);
    assertThat(signed.path("complete").asBoolean()).as("%s", signed).isTrue();
    String hex = signed.path("hex").asText();
    return new Signed(call("decoderawtransaction", hex).path("txid").asText(), hex);
  }

  public Signed send(RawTx tx) {
    Signed signed = sign(tx);
    call("sendrawtransaction", signed.hex(), 0);
    return signed;
  }

  @Override
  public void close() {
    process.destroyForcibly().onExit().join();
  }
}
