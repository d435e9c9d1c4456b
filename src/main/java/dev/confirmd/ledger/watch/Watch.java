package dev.confirmd.ledger.watch;

import com.google.common.primitives.Ints;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.Tx;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Fields;
import dev.confirmd.text.Parse;
import dev.confirmd.text.Show;
import dev.confirmd.wallet.descriptor.Address;
import dev.confirmd.wallet.descriptor.Descriptor;
import dev.confirmd.wallet.formats.Account;
import dev.confirmd.wallet.formats.WalletExport;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.List;
import java.util.Optional;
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
  public static final String DEFAULT_POLICY = "default";

  /** The fields that {@link #read} takes. */
  public static final List<String> KEYS =
      List.of(
          "id",
          "address",
          "descriptor",
          "first_address",
          "policy",
          "min_amount_sats",
          "gap_limit",
          "next_index",
          "since_height",
          "underpay_tolerance",
          "metadata");

  private static final int DEFAULT_GAP = 1_000;
  private static final int MAX_GAP = 100_000;
  private static final BigDecimal MAX_TOLERANCE = new BigDecimal("0.1");
  public static final int MAX_NEXT_INDEX = 1_000_000;

  /** A watch with every default. */
  public static Watch of(String id, Descriptor descriptor) {
    return new Watch(
        id, descriptor, DEFAULT_POLICY, 0, DEFAULT_GAP, 0, null, BigDecimal.ZERO, "{}");
  }

  /** The same, from where the export says that the wallet has got to. */
  public static Watch of(Account account) {
    Descriptor descriptor = account.descriptor();
    return new Watch(
        descriptor.defaultId(),
        descriptor,
        DEFAULT_POLICY,
        0,
        DEFAULT_GAP,
        nextIndexOf(account),
        null,
        BigDecimal.ZERO,
        "{}");
  }

  private static int nextIndexOf(Account account) {
    return account.descriptor().isRanged()
        ? Ints.constrainToRange(account.nextIndex(), 0, MAX_NEXT_INDEX)
        : 0;
  }

  /** Reads a watch from the configuration or from a request. */
  public static WatchRequest read(Fields fields, Network network, Set<String> policies) {
    Optional<Descriptor> address =
        fields.get("address", text -> Descriptor.of(Address.parse(text, network)));
    Optional<Address> first = fields.get("first_address", text -> Address.parse(text, network));
    Optional<Account> keys =
        fields.document("descriptor", text -> WalletExport.read(text, network, first.orElse(null)));
    if (address.isPresent() == keys.isPresent()) {
      throw fields.fault(
          address.isPresent()
              ? "this watch has both an address and a descriptor: keep one"
              : "this watch has no address or descriptor: add one");
    }
    if (address.isPresent() && first.isPresent() && !address.equals(first.map(Descriptor::of))) {
      throw fields.fault(
          "this watch is one address, and first_address is another: remove first_address");
    }
    Descriptor descriptor = address.or(() -> keys.map(Account::descriptor)).orElseThrow();
    Optional<Integer> gap = fields.get("gap_limit", text -> (int) Parse.whole(text, 1, MAX_GAP));
    Optional<Integer> next =
        fields.get("next_index", text -> (int) Parse.whole(text, 0, MAX_NEXT_INDEX));
    if (!descriptor.isRanged() && (gap.isPresent() || next.isPresent())) {
      throw fields.fault(
          "this watch is one address, so gap_limit and next_index mean nothing: remove them, or end the descriptor's keys in /0/*");
    }
    Watch watch =
        new Watch(
            fields.get("id", Parse::id).orElseGet(descriptor::defaultId),
            descriptor,
            fields.get("policy", text -> Parse.oneOf(text, policies)).orElse(DEFAULT_POLICY),
            fields.get("min_amount_sats", text -> Parse.whole(text, 0, Tx.MAX_SATS)).orElse(0L),
            gap.orElse(DEFAULT_GAP),
            next.or(() -> keys.map(Watch::nextIndexOf)).orElse(0),
            fields.get("since_height", Parse::height).orElse(null),
            fields.get("underpay_tolerance", Watch::parseTolerance).orElse(BigDecimal.ZERO),
            fields.metadata());
    return new WatchRequest(watch, first.isPresent(), next.isEmpty() && watch.nextIndex() > 0);
  }

  /** Reads a share from 0 to 10%. The bound keeps a slip from giving the goods away. */
  public static BigDecimal parseTolerance(String text) {
    BigDecimal share = Parse.decimal(text);
    if (share.signum() < 0 || share.compareTo(MAX_TOLERANCE) > 0) {
      throw new BadInput(
          Show.quoted(text) + " is out of range: give a share from 0 to 10%, such as 1% or 0.01");
    }
    return share.setScale(8, RoundingMode.DOWN).stripTrailingZeros();
  }

  Watch withNextIndex(int index) {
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
