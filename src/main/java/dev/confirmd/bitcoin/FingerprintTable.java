package dev.confirmd.bitcoin;

import java.util.function.LongConsumer;

/**
 * A hash multimap from a {@link Fingerprint} to {@code long} values. Entries are never removed.
 *
 * <p>Nearly every lookup is for a fingerprint that is not there. A Bloom filter answers those from
 * one word, and at 2 MB for a million entries it stays in the processor's cache, where the table
 * itself would not.
 */
public final class FingerprintTable {
  private static final int SLOTS_PER_FILTER_WORD = 8;
  private static final long EMPTY = 0;

  private long[] keys;
  private long[] values;
  private long[] filter;
  private int size;

  public FingerprintTable(int expected) {
    int slots = slotsFor(expected);
    keys = new long[slots];
    values = new long[slots];
    filter = new long[slots / SLOTS_PER_FILTER_WORD];
  }

  public int size() {
    return size;
  }

  /** Grows the table once to fit this many more entries, which avoids repeated rehashing. */
  public void expect(int more) {
    if (slotsFor(size + more) <= keys.length) {
      return;
    }
    FingerprintTable larger = new FingerprintTable(size + more);
    for (int slot = 0; slot < keys.length; slot++) {
      if (keys[slot] != EMPTY) {
        larger.add(keys[slot], values[slot]);
      }
    }
    keys = larger.keys;
    values = larger.values;
    filter = larger.filter;
  }

  /** Adds a fingerprint without a value, for a table that is used as a set. */
  public void add(long fingerprint) {
    add(fingerprint, 0);
  }

  /** Adds the pair, unless it is already present. */
  public void add(long fingerprint, long value) {
    expect(1);
    long key = key(fingerprint);
    int slot = firstSlot(key);
    for (; keys[slot] != EMPTY; slot = after(slot)) {
      if (keys[slot] == key && values[slot] == value) {
        return;
      }
    }
    keys[slot] = key;
    values[slot] = value;
    filter[filterWord(key)] |= filterBits(key);
    size++;
  }

  public boolean contains(long fingerprint) {
    long key = key(fingerprint);
    if ((~filter[filterWord(key)] & filterBits(key)) != 0) {
      return false;
    }
    int slot = firstSlot(key);
    while (keys[slot] != EMPTY && keys[slot] != key) {
      slot = after(slot);
    }
    return keys[slot] == key;
  }

  /** Gives each value that is filed under the fingerprint. */
  public void forEach(long fingerprint, LongConsumer action) {
    long key = key(fingerprint);
    for (int slot = firstSlot(key); keys[slot] != EMPTY; slot = after(slot)) {
      if (keys[slot] == key) {
        action.accept(values[slot]);
      }
    }
  }

  /** The number of slots: a power of two that keeps the table at most three quarters full. */
  private static int slotsFor(int entries) {
    return Math.max(64, Integer.highestOneBit(entries + entries / 3) << 1);
  }

  private static long key(long fingerprint) {
    return fingerprint == EMPTY ? 1 : fingerprint;
  }

  private int firstSlot(long key) {
    return (int) (key >>> 32) & (keys.length - 1);
  }

  private int after(int slot) {
    return (slot + 1) & (keys.length - 1);
  }

  private int filterWord(long key) {
    return firstSlot(key) / SLOTS_PER_FILTER_WORD;
  }

  /**
   * The key's four Bloom filter bits. No mask is needed, since Java uses only the low six bits of a
   * shift distance.
   */
  private static long filterBits(long key) {
    return 1L << key | 1L << (key >>> 6) | 1L << (key >>> 12) | 1L << (key >>> 18);
  }
}
