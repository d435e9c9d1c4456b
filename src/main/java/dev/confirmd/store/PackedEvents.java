package dev.confirmd.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.confirmd.ledger.event.EventType;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.bitcoinj.base.Sha256Hash;
import org.jspecify.annotations.Nullable;

/**
 * Stores a payment's event as what it adds. Its JSON is cut in three, and reads back letter for
 * letter:
 *
 * <ul>
 *   <li>The <b>head</b>, which says what the payment is, is stored once for all its events.
 *   <li>Its list of blocks is left out, if {@link BlockLists} writes the very same.
 *   <li>The rest is compressed, with a control character, which JSON never has, where each piece
 *       belongs.
 * </ul>
 *
 * One instance packs the events of one transaction, which mostly share that rest.
 */
final class PackedEvents implements AutoCloseable {
  private static final char FIRST_SEEN = '\u0002';
  private static final char BLOCKS = '\u0003';
  private static final int HEAD_HASH_BYTES = 8;
  private static final int MAX_BLOCKS = 100;
  private static final int MAX_REMEMBERED = 2_000;
  private static final Pattern START =
      Pattern.compile(
          ",\"state\":\"\\w+\",\"confirmations\":(\\d{1,9})(,\"first_seen_at\":\"[^\"]*\"),\"safe_at\":[^,]*,\"blocks\":(\\[(?:\\{\"height\":(\\d{1,9}))?)");

  /** The columns of one event. */
  static final class Columns {
    final String data;
    final byte @Nullable [] head;
    final byte @Nullable [] packed;

    private Columns(String data, byte @Nullable [] head, byte @Nullable [] packed) {
      this.data = data;
      this.head = head;
      this.packed = packed;
    }
  }

  private record Run(long sequence, int first, int count) {}

  private final Database database;
  private final JsonDeflate deflate = new JsonDeflate();
  private final MessageDigest sha256 = Sha256Hash.newDigest();
  private final Map<String, byte[]> rests = new HashMap<>();
  private final Map<Run, Optional<String>> lists = new HashMap<>();
  private final Map<ByteBuffer, String> newHeads = new LinkedHashMap<>();

  PackedEvents(Database database) {
    this.database = database;
  }

  /**
   * Leaves as it is any that is not a payment's. {@link #saveHeads} must follow in the same
   * transaction.
   *
   * @param payment the number of its payment
   * @param sequence its own, or any from the same step
   */
  Columns pack(EventType type, long payment, long sequence, String data) {
    // Metadata may have such keys too, but the payment's own come after it.
    int start = type.id().startsWith("payment.") ? data.lastIndexOf(",\"state\":\"") : -1;
    Matcher parts = START.matcher(data);
    if (start < 0 || !parts.region(start, data.length()).lookingAt()) {
      return new Columns(data, null, null);
    }
    if (rests.size() + lists.size() > MAX_REMEMBERED) {
      rests.clear();
      lists.clear();
    }
    StringBuilder rest =
        new StringBuilder()
            .append(data, start, parts.start(2))
            .append(FIRST_SEEN)
            .append(data, parts.end(2), parts.start(3));
    int after = parts.start(3);
    if (parts.group(4) != null) {
      Run run =
          new Run(
              sequence,
              Integer.parseInt(parts.group(4)),
              Math.min(MAX_BLOCKS, Integer.parseInt(parts.group(1))));
      Optional<String> list =
          lists.computeIfAbsent(
              run,
              unused -> new BlockLists(database).asOf(run.sequence(), run.first(), run.count()));
      if (list.isPresent() && data.startsWith(list.get(), after)) {
        rest.insert(0, run.first() + "+" + run.count()).append(BLOCKS);
        after += list.get().length();
      }
    }
    String head = data.substring(0, start) + FIRST_SEEN + parts.group(2);
    byte[] key =
        ByteBuffer.allocate(Long.BYTES + HEAD_HASH_BYTES)
            .putLong(payment)
            .put(sha256.digest(head.getBytes(UTF_8)), 0, HEAD_HASH_BYTES)
            .array();
    newHeads.putIfAbsent(ByteBuffer.wrap(key), head);
    return new Columns(
        "",
        key,
        rests.computeIfAbsent(
            rest.append(data, after, data.length()).toString(), deflate::deflate));
  }

  /** Stores those of the heads so far that are not stored. */
  void saveHeads() {
    database.eachAmong(
        "SELECT id FROM event_heads WHERE id",
        newHeads.keySet().stream().map(ByteBuffer::array).toList(),
        row -> newHeads.remove(ByteBuffer.wrap(row.getBytes(1))));
    database.batch(
        "INSERT INTO event_heads (id, packed) VALUES (?, ?)",
        newHeads.entrySet(),
        head -> Database.values(head.getKey().array(), deflate.deflate(head.getValue())));
    newHeads.clear();
  }

  /** The data of a row that has the event's columns, and its head's as {@code packed_head}. */
  static String unpack(ResultSet row, Database database) throws SQLException {
    byte[] packed = row.getBytes("packed");
    if (packed == null) {
      return row.getString("data");
    }
    byte[] packedHead = row.getBytes("packed_head");
    if (packedHead == null) {
      throw new IllegalStateException("a part of a stored event is missing: restore a backup");
    }
    String head = JsonDeflate.inflate(packedHead);
    String rest = JsonDeflate.inflate(packed);
    int start = rest.indexOf(',');
    int cut = head.indexOf(FIRST_SEEN);
    String data =
        head.substring(0, cut)
            + rest.substring(start).replace(String.valueOf(FIRST_SEEN), head.substring(cut + 1));
    if (start == 0) {
      return data;
    }
    int plus = rest.indexOf('+');
    String list =
        new BlockLists(database)
            .asOf(
                row.getLong("sequence"),
                Integer.parseInt(rest, 0, plus, 10),
                Integer.parseInt(rest, plus + 1, start, 10))
            .orElseThrow(
                () ->
                    new IllegalStateException(
                        "a block that a stored event lists is missing: restore a backup"));
    return data.replace(String.valueOf(BLOCKS), list);
  }

  @Override
  public void close() {
    deflate.close();
  }
}
