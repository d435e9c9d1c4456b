package dev.confirmd.bench;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.primitives.Bytes;
import dev.confirmd.bitcoin.Block;
import dev.confirmd.bitcoin.Frames;
import dev.confirmd.bitcoin.Header;
import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.bitcoin.Script;
import dev.confirmd.bitcoin.Tx;
import dev.confirmd.bitcoin.regtest.NodeChain;
import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.testing.Core;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HexFormat;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.bitcoinj.base.Sha256Hash;
import org.bitcoinj.script.ScriptBuilder;

/**
 * Gives Bitcoin Core valid blocks of 1.7 MB and 3,600 transactions. Each transaction spends two
 * outputs of the block before, and makes two more and a payment. Every script is different, and
 * none needs a signature.
 */
final class FullBlocks {
  static final int FIRST_HEIGHT = 103;

  private static final int TRANSACTIONS = 3_600;
  private static final int WITNESS_PADDING = 115;
  static final long PAYMENT_SATS = 1_000;
  private static final HexFormat HEX = HexFormat.of();

  /** An output that the number in its script unlocks. */
  private record Coin(Outpoint outpoint, long sats, long number) {}

  private record Spend(RawTx stripped, ByteBuffer whole) {}

  private final Core core;
  private final Deque<Coin> coins = new ArrayDeque<>();
  private final SplittableRandom random;

  /** Goes on from the node's tip, which must be one of these blocks. */
  FullBlocks(Core core) {
    this.core = core;
    int height = core.height();
    random = new SplittableRandom(height);
    List<Tx> transactions = block(core, core.tip()).transactions();
    for (Tx tx : transactions.subList(1, transactions.size())) {
      keep(tx, height == FIRST_HEIGHT - 1 ? tx.outputs().size() : 2, height, coins.size());
    }
  }

  /** Mines a coin on an empty chain, lets it mature, and splits it. */
  static void prepare(Core core) {
    String descriptor =
        core.call("getdescriptorinfo", "raw(" + lock(0) + ")").path("descriptor").asText();
    String first = core.call("generatetodescriptor", FIRST_HEIGHT - 2, descriptor).get(0).asText();
    Tx coinbase = block(core, first).transactions().get(0);
    long sats = coinbase.outputs().get(0).sats();
    List<Tx.Output> outputs =
        IntStream.range(0, 2 * TRANSACTIONS)
            .mapToObj(
                i -> new Tx.Output(sats / (2 * TRANSACTIONS), lock(number(FIRST_HEIGHT - 1, i))))
            .toList();
    submit(
        core,
        assemble(
            core,
            List.of(spend(List.of(new Coin(new Outpoint(coinbase.txid(), 0), sats, 0)), outputs))));
  }

  void mine(List<Script> payees) {
    submit(core, next(payees));
  }

  /** The next block. With more payees than transactions, it has fewer transactions of four each. */
  byte[] next(List<Script> payees) {
    int each = payees.size() > TRANSACTIONS ? 4 : 1;
    int count = each == 1 ? TRANSACTIONS : payees.size() / each;
    int height = core.height() + 1;
    List<Spend> spends = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      List<Coin> inputs = List.of(coins.remove(), coins.remove());
      long half = (inputs.get(0).sats() + inputs.get(1).sats() - each * PAYMENT_SATS) / 2;
      List<Tx.Output> outputs = new ArrayList<>();
      outputs.add(new Tx.Output(half, lock(number(height, 2 * i))));
      outputs.add(new Tx.Output(half, lock(number(height, 2 * i + 1))));
      for (int payee = i * each; payee < (i + 1) * each; payee++) {
        outputs.add(
            new Tx.Output(
                PAYMENT_SATS, payee < payees.size() ? payees.get(payee) : stranger(random)));
      }
      spends.add(spend(inputs, outputs));
      keep(spends.get(i).stripped().tx(), 2, height, 2 * i);
    }
    return assemble(core, spends);
  }

  static void submit(Core core, byte[] block) {
    JsonNode refusal = core.call("submitblock", HEX.formatHex(block));
    assertThat(refusal.isNull()).as("%s", refusal).isTrue();
  }

  static Script stranger(SplittableRandom random) {
    byte[] hash = new byte[20];
    random.nextBytes(hash);
    return Script.of(Bytes.concat(new byte[] {0, 20}, hash));
  }

  private void keep(Tx tx, int outputs, int height, int position) {
    for (int vout = 0; vout < outputs; vout++) {
      coins.add(
          new Coin(
              new Outpoint(tx.txid(), vout),
              tx.outputs().get(vout).sats(),
              number(height, position + vout)));
    }
  }

  private static long number(int height, int position) {
    return (long) height << 32 | position;
  }

  /** Pushes the number, drops it and the padding, and succeeds. */
  private static byte[] witnessScript(long number) {
    return ByteBuffer.allocate(11).put((byte) 8).putLong(number).put(HEX.parseHex("6d51")).array();
  }

  private static Script lock(long number) {
    return Script.of(Bytes.concat(new byte[] {0, 32}, Sha256Hash.hash(witnessScript(number))));
  }

  private static Spend spend(List<Coin> inputs, List<Tx.Output> outputs) {
    RawTx tx = RawTx.of(inputs.stream().map(Coin::outpoint).toList(), outputs);
    ByteArrayOutputStream witnesses = new ByteArrayOutputStream();
    for (Coin input : inputs) {
      witnesses.writeBytes(
          Bytes.concat(
              new byte[] {2, WITNESS_PADDING},
              new byte[WITNESS_PADDING],
              new byte[] {11},
              witnessScript(input.number())));
    }
    return new Spend(tx, ByteBuffer.wrap(withWitnesses(tx.serialize(), witnesses.toByteArray())));
  }

  private static byte[] withWitnesses(byte[] stripped, byte[] witnesses) {
    return ByteBuffer.allocate(stripped.length + 2 + witnesses.length)
        .put(stripped, 0, 4)
        .putShort((short) 1)
        .put(stripped, 4, stripped.length - 8)
        .put(witnesses)
        .put(stripped, stripped.length - 4, 4)
        .array();
  }

  private static byte[] assemble(Core core, List<Spend> spends) {
    JsonNode chain = core.call("getblockchaininfo");
    Sha256Hash witnessRoot =
        root(Sha256Hash.ZERO_HASH, spends.stream().map(spend -> hash(spend.whole().array())));
    byte[] height =
        new ScriptBuilder().number(chain.path("blocks").asLong() + 1).smallNum(0).build().program();
    byte[] coinbase =
        Bytes.concat(
            HEX.parseHex("02000000" + "01" + "00".repeat(32) + "ffffffff"),
            new byte[] {(byte) height.length},
            height,
            HEX.parseHex("ffffffff" + "01" + "00".repeat(8) + "26" + "6a24aa21a9ed"),
            Sha256Hash.hashTwice(witnessRoot.serialize(), new byte[32]),
            new byte[4]);
    Sha256Hash merkleRoot =
        root(hash(coinbase), spends.stream().map(spend -> spend.stripped().txid()));
    Instant time =
        Instant.ofEpochSecond(
            Math.max(Instant.now().getEpochSecond(), chain.path("mediantime").asLong() + 1));
    Header header =
        NodeChain.solve(Sha256Hash.wrap(chain.path("bestblockhash").asText()), merkleRoot, time);
    byte[] wholeCoinbase = withWitnesses(coinbase, HEX.parseHex("0120" + "00".repeat(32)));
    return Bytes.concat(
        header.serialize(),
        Frames.list(
            Stream.concat(
                    Stream.of(wholeCoinbase), spends.stream().map(spend -> spend.whole().array()))
                .toList()));
  }

  private static Sha256Hash root(Sha256Hash first, Stream<Sha256Hash> rest) {
    return Block.merkleRoot(Stream.concat(Stream.of(first), rest).toList());
  }

  private static Sha256Hash hash(byte[] bytes) {
    return Sha256Hash.wrapReversed(Sha256Hash.hashTwice(bytes));
  }

  static byte[] bytes(Core core, String hash) {
    return HEX.parseHex(core.call("getblock", hash, 0).asText());
  }

  private static Block block(Core core, String hash) {
    return Block.read(bytes(core, hash));
  }
}
