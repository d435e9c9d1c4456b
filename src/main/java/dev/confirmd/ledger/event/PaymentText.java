package dev.confirmd.ledger.event;

import org.jspecify.annotations.Nullable;

/**
 * A payment's JSON, in pieces that the store can share among the payment's events. The pieces are
 * joined at two control characters, which JSON never contains.
 *
 * @param head the opening brace, and the fields that say what the payment is
 * @param firstSeen the field with the time of first sight, after its comma
 * @param body the other fields, from a comma to the closing brace, with {@link #FIRST_SEEN} and
 *     {@link #BLOCKS} in the places of those pieces
 * @param blocks null if the body has no {@link #BLOCKS}
 */
public record PaymentText(String head, String firstSeen, String body, @Nullable BlockList blocks)
    implements EventData {
  // These two are part of the data format.
  public static final String FIRST_SEEN = "\u0002";
  public static final String BLOCKS = "\u0003";

  /** A list of consecutive blocks, as {@link ListedBlock} writes it. */
  public record BlockList(int firstHeight, int count, String json) {}

  public String bodyWithBlocks() {
    return blocks == null ? body : body.replace(BLOCKS, blocks.json());
  }

  @Override
  public String text() {
    return head + bodyWithBlocks().replace(FIRST_SEEN, firstSeen);
  }

  @Override
  public PaymentText plus(String name, Object value) {
    return new PaymentText(head, firstSeen, Whole.withField(body, name, value), blocks);
  }
}
