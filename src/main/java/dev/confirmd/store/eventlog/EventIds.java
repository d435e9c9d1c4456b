package dev.confirmd.store.eventlog;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.collect.ListMultimap;
import com.google.common.collect.Multimaps;
import dev.confirmd.ledger.event.NewEvent;
import dev.confirmd.store.db.Database;
import dev.confirmd.store.tables.DaemonState;
import dev.confirmd.store.tables.Payments;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.bitcoinj.base.Sha256Hash;

/**
 * Gives events their ids, and says how an id is stored.
 *
 * <p>An id is a hash, so each new one would dirty a page of its own in the index, and a block would
 * cost more as the store grew. So in a payment's event, {@code evt} is replaced by the number of
 * the payment's <b>group</b>: some thousands that were first seen one after another. Events from
 * before format 8 keep the {@code evt} prefix in the store until they are packed.
 */
public final class EventIds {
  private static final String PREFIX = "evt";
  private static final int HASH_BYTES = 16;

  /**
   * Part of the data's format. A smaller group would dirty fewer pages, and make finding an id
   * slower.
   */
  private static final int PAYMENTS_IN_GROUP = 4_096;

  /** How much of a removed event's hash is kept after its group's number. */
  private static final int REMOVED_BITS = 40;

  private final Database database;

  public EventIds(Database database) {
    this.database = database;
  }

  /**
   * Gives each of these events, in order, the first of its occurrences' ids that no event has ever
   * had. Each round tries twice as many occurrences as the one before, for all the events that
   * still lack an id.
   */
  List<String> assign(List<NewEvent> events, Subjects subjects, DaemonState.EventLog log) {
    String[] ids = new String[events.size()];
    Set<String> taken = new HashSet<>();
    int[] lacking = IntStream.range(0, ids.length).toArray();
    for (int tries = 1; lacking.length > 0; tries *= 2) {
      List<String> candidates = new ArrayList<>();
      List<String> forms = new ArrayList<>();
      for (int index : lacking) {
        NewEvent event = events.get(index);
        long payment = subjects.paymentNumber(event.subject());
        for (int occurrence = tries; occurrence < 2 * tries; occurrence++) {
          String id = hash(event, occurrence, log.idSalt());
          candidates.add(id);
          forms.add(id);
          if (payment != 0) {
            forms.add(stored(id, payment));
          }
        }
      }
      taken.addAll(everUsed(forms, log.hasRemoved()));
      for (int i = 0; i < candidates.size(); i++) {
        int index = lacking[i / tries];
        if (ids[index] == null && taken.add(candidates.get(i))) {
          ids[index] = candidates.get(i);
        }
      }
      lacking = Arrays.stream(lacking).filter(index -> ids[index] == null).toArray();
    }
    return List.of(ids);
  }

  /**
   * The hash covers no time or sequence, so a restored backup that replays the chain repeats its
   * ids. The salt changes when that replay ends.
   */
  private static String hash(NewEvent event, int occurrence, long salt) {
    String facts =
        String.join(
            "\n",
            event.type().id(),
            event.subject(),
            event.key(),
            occurrence + (salt == 0 ? "" : "\n" + salt));
    return PREFIX
        + "_"
        + HexFormat.of().formatHex(Sha256Hash.hash(facts.getBytes(UTF_8)), 0, HASH_BYTES);
  }

  /**
   * Finds which of these stored ids have been used, and returns them as clients see them. An id
   * stays used after its event has been removed, or a receiver might discard a new event as a
   * repeat.
   */
  private Set<String> everUsed(List<String> forms, boolean hasRemoved) {
    Set<String> found = new HashSet<>();
    database.eachAmong(
        "SELECT id FROM events WHERE id", forms, row -> found.add(shown(row.getString(1))));
    if (hasRemoved) {
      ListMultimap<Long, String> byKey = Multimaps.index(forms, EventIds::whenRemoved);
      database.eachAmong(
          "SELECT id FROM removed_events WHERE id",
          List.copyOf(byKey.keySet()),
          row -> byKey.get(row.getLong(1)).forEach(form -> found.add(shown(form))));
    }
    return found;
  }

  /** Finds the stored form of an id that a client has given, by trying every group. */
  public Optional<String> findStored(String id) {
    List<String> found = new ArrayList<>();
    if (id.matches(PREFIX + "_[0-9a-f]{" + 2 * HASH_BYTES + "}")) {
      long lastGroup = new Payments(database).lastNumber() / PAYMENTS_IN_GROUP;
      database.eachAmong(
          "SELECT id FROM events WHERE id",
          Stream.concat(
                  Stream.of(id),
                  LongStream.rangeClosed(0, lastGroup).mapToObj(group -> inGroup(id, group)))
              .toList(),
          row -> found.add(row.getString(1)));
    }
    return found.stream().findFirst();
  }

  /** The stored form of an id, given the number of the event's payment or 0 without one. */
  static String stored(String id, long payment) {
    return payment == 0 ? id : inGroup(id, payment / PAYMENTS_IN_GROUP);
  }

  private static String inGroup(String id, long group) {
    return group + id.substring(id.indexOf('_'));
  }

  public static String shown(String stored) {
    return PREFIX + stored.substring(stored.indexOf('_'));
  }

  /**
   * The 64 bits that are kept of a stored id when its event is removed. They start with the group.
   */
  static long whenRemoved(String stored) {
    int cut = stored.indexOf('_');
    long hash = HexFormat.fromHexDigitsToLong(stored, cut + 1, cut + 1 + 2 * Long.BYTES);
    return stored.startsWith(PREFIX)
        ? hash
        : (Long.parseLong(stored, 0, cut, 10) << REMOVED_BITS)
            | (hash >>> (Long.SIZE - REMOVED_BITS));
  }
}
