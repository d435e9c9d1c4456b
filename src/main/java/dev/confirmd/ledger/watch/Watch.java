package dev.confirmd.ledger.watch;

import dev.confirmd.ledger.payment.PaymentRules;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Parse;
import dev.confirmd.text.Show;
import dev.confirmd.wallet.descriptor.Descriptor;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * An address, or a wallet's addresses, whose payments are wanted.
 *
 * @param policy the name of the policy that judges them
 * @param minAmountSats smaller outputs are ignored
 * @param gapLimit how many addresses past the last used one are watched
 * @param nextIndex the first index that the wallet had not used when the watch was written
 * @param sinceHeight where to look for old payments from
 * @param underpayTolerance the share that may be missing from its invoices
 * @param metadata the user's own JSON object, handed back with each payment
 */
public record Watch(
    String id,
    Descriptor descriptor,
    String policy,
    long minAmountSats,
    int gapLimit,
    int nextIndex,
    @Nullable Integer sinceHeight,
    BigDecimal underpayTolerance,
    String metadata) {

  public static final int DEFAULT_GAP = 1_000;
  private static final BigDecimal MAX_TOLERANCE = new BigDecimal("0.1");
  public static final int MAX_NEXT_INDEX = 1_000_000;

  /** A watch with every default. */
  public static Watch of(String id, Descriptor descriptor) {
    return new Watch(
        id,
        descriptor,
        PaymentRules.DEFAULT_POLICY,
        0,
        DEFAULT_GAP,
        0,
        null,
        BigDecimal.ZERO,
        "{}");
  }

  /** Reads a share from 0 to 10%. The bound keeps a typing mistake from giving the goods away. */
  public static BigDecimal parseTolerance(String text) {
    BigDecimal share = Parse.decimal(text);
    if (share.signum() < 0 || share.compareTo(MAX_TOLERANCE) > 0) {
      throw new BadInput(
          Show.quoted(text) + " is out of range: give a share from 0 to 10%, such as 1% or 0.01");
    }
    return share.setScale(8, RoundingMode.DOWN).stripTrailingZeros();
  }

  Watch withoutDoubts() {
    return new Watch(
        id,
        descriptor.withDoubts(Set.of()),
        policy,
        minAmountSats,
        gapLimit,
        nextIndex,
        sinceHeight,
        underpayTolerance,
        metadata);
  }

  public Watch withNextIndex(int index) {
    return new Watch(
        id,
        descriptor,
        policy,
        minAmountSats,
        gapLimit,
        index,
        sinceHeight,
        underpayTolerance,
        metadata);
  }

  /** How many scripts are watched once the addresses below this index are used. */
  public int scriptsWatched(int nextUnused) {
    return descriptor.isRanged() ? Math.max(nextIndex, nextUnused) + gapLimit : 1;
  }
}
