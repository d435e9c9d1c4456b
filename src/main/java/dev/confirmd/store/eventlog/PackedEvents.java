package dev.confirmd.store.eventlog;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.confirmd.ledger.event.EventData;
import dev.confirmd.ledger.event.PaymentText;
import dev.confirmd.store.db.Database;
import dev.confirmd.store.db.Sql;
import dev.confirmd.store.tables.PastChain;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import org.bitcoinj.base.Sha256Hash;
import org.jspecify.annotations.Nullable;

/**
 * Stores a payment's event in a few hundred bytes, and reads it back byte for byte.
 *
 * <p>Design. A payment has a dozen events or more, and each one's JSON repeats what the payment is
 * and lists up to 100 blocks. {@link PaymentText} has that JSON in pieces, which are stored as
 * follows:
 *
 * <ul>
 *   <li>The <b>head</b> and the time of first sight are the same in nearly all of a payment's
 *       events. They are compressed and stored once in {@code event_heads}, under the payment's
 *       number and their hash.
 *   <li>The <b>list of blocks</b> is left out, and the event keeps only its first height and its
 *       length. The list is written again from the stored chain, which remembers replaced blocks
 *       for this purpose. If the stored chain would give another text, the list stays in the body.
 *   <li>The <b>body</b> is compressed against a fixed dictionary.
 * </ul>
 *
 * <p>Any other event is stored as it is. One instance packs the events of one transaction. Most of
 * those share their body, which is then compressed only once.
 */
final class PackedEvents implements AutoCloseable {
  private static final int HEAD_HASH_BYTES = 8;
  private static final int MAX_REMEMBERED = 2_000;

  /**
   * A step's payments are mostly in neighbouring blocks, so this many more are read with each list.
   */
  private static final int BLOCKS_AHEAD = 100;

  private record Run(long sequence, int firstHeight, int count) {
    Optional<String> listIn(PastChain chain) {
      return chain.listAsOf(sequence, firstHeight, count);
    }
  }

  private final Database database;
  private final PastChain chain;
  private final JsonDeflate deflate = new JsonDeflate();
  private final MessageDigest sha256 = Sha256Hash.newDigest();
  private final Map<String, byte[]> bodies = new HashMap<>();
  private final Map<Run, Optional<String>> lists = new HashMap<>();
  private final Map<ByteBuffer, String> newHeads = new LinkedHashMap<>();

  PackedEvents(Database database) {
    this.database = database;
    this.chain = new PastChain(database);
  }

  /**
   * Binds an event's {@code data}, {@code head} and {@code packed} columns. {@link #saveHeads} must
   * follow in the same transaction.
   *
   * @param payment the number of the event's payment
   * @param sequence the sequence of the event, or of any event from the same step
   */
  void bind(Sql sql, EventData data, long payment, long sequence) {
    if (!(data instanceof PaymentText text)) {
      sql.bind("data", data.text()).bind("head", null).bind("packed", null);
      return;
    }
    if (bodies.size() + lists.size() > MAX_REMEMBERED) {
      bodies.clear();
      lists.clear();
    }
    String head = text.head() + PaymentText.FIRST_SEEN + text.firstSeen();
    byte[] key =
        ByteBuffer.allocate(Long.BYTES + HEAD_HASH_BYTES)
            .putLong(payment)
            .put(sha256.digest(head.getBytes(UTF_8)), 0, HEAD_HASH_BYTES)
            .array();
    newHeads.putIfAbsent(ByteBuffer.wrap(key), head);
    sql.bind("data", "")
        .bind("head", key)
        .bind("packed", bodies.computeIfAbsent(storedBody(text, sequence), deflate::deflate));
  }

  /** The body, after {@code HEIGHT+COUNT} if the list of blocks is left out. */
  private String storedBody(PaymentText text, long sequence) {
    PaymentText.BlockList blocks = text.blocks();
    if (blocks == null) {
      return text.body();
    }
    Optional<String> stored =
        lists.computeIfAbsent(
            new Run(sequence, blocks.firstHeight(), blocks.count()),
            run -> {
              chain.expect(run.firstHeight(), run.count() + BLOCKS_AHEAD);
              return run.listIn(chain);
            });
    return stored.equals(Optional.of(blocks.json()))
        ? blocks.firstHeight() + "+" + blocks.count() + text.body()
        : text.bodyWithBlocks();
  }

  /** Stores the heads of the events that were bound so far, unless they are stored already. */
  void saveHeads() {
    database.eachAmong(
        "SELECT id FROM event_heads WHERE id",
        newHeads.keySet().stream().map(ByteBuffer::array).toList(),
        row -> newHeads.remove(ByteBuffer.wrap(row.getBytes(1))));
    database
        .sql("INSERT INTO event_heads (id, packed) VALUES (:id, :packed)")
        .batch(
            newHeads.entrySet(),
            (sql, head) ->
                sql.bind("id", head.getKey().array())
                    .bind("packed", deflate.deflate(head.getValue())));
    newHeads.clear();
  }

  /**
   * Reads a row that has an event's columns, and its head as {@code packed_head}. The result is
   * empty if the event is not packed. Ask for the JSON only after all the rows have been read, so
   * that their blocks take one query.
   */
  static Optional<Supplier<String>> unpack(ResultSet row, PastChain chain) throws SQLException {
    byte[] packed = row.getBytes("packed");
    if (packed == null) {
      return Optional.empty();
    }
    byte[] packedHead = row.getBytes("packed_head");
    if (packedHead == null) {
      throw new IllegalStateException("a part of a stored event is missing: restore a backup");
    }
    String head = JsonDeflate.inflate(packedHead);
    String body = JsonDeflate.inflate(packed);
    int headEnd = head.indexOf(PaymentText.FIRST_SEEN);
    int bodyStart = body.indexOf(',');
    Function<PaymentText.@Nullable BlockList, String> textWith =
        blocks ->
            new PaymentText(
                    head.substring(0, headEnd),
                    head.substring(headEnd + 1),
                    body.substring(bodyStart),
                    blocks)
                .text();
    if (bodyStart == 0) {
      return Optional.of(() -> textWith.apply(null));
    }
    int plus = body.indexOf('+');
    Run run =
        new Run(
            row.getLong("sequence"),
            Integer.parseInt(body, 0, plus, 10),
            Integer.parseInt(body, plus + 1, bodyStart, 10));
    chain.expect(run.firstHeight(), run.count());
    return Optional.of(
        () ->
            textWith.apply(
                new PaymentText.BlockList(
                    run.firstHeight(),
                    run.count(),
                    run.listIn(chain)
                        .orElseThrow(
                            () ->
                                new IllegalStateException(
                                    "a block that a stored event lists is missing: restore a backup")))));
  }

  @Override
  public void close() {
    deflate.close();
  }
}
