package dev.confirmd.ledger.event;

import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A block as a payment's JSON lists it. Stored events leave the list out and have it written again
 * when they are read, so <b>this text is part of the data format and must never change</b>.
 *
 * @param arrivedAt null if the block was not seen arriving
 */
public record ListedBlock(int height, String hash, @Nullable Instant arrivedAt) {
  public String json() {
    return "{\"height\":"
        + height
        + ",\"hash\":\""
        + hash
        + "\",\"arrived_at\":"
        + (arrivedAt == null ? "null" : "\"" + arrivedAt + "\"")
        + "}";
  }

  /** Joins what {@link #json} has written. */
  public static String listOf(List<String> blocks) {
    return "[" + String.join(",", blocks) + "]";
  }
}
