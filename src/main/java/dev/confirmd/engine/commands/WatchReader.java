package dev.confirmd.engine.commands;

import com.google.common.primitives.Ints;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.Tx;
import dev.confirmd.ledger.payment.PaymentRules;
import dev.confirmd.ledger.watch.Watch;
import dev.confirmd.ledger.watch.WatchRequest;
import dev.confirmd.text.Fields;
import dev.confirmd.text.Parse;
import dev.confirmd.wallet.descriptor.Address;
import dev.confirmd.wallet.descriptor.Descriptor;
import dev.confirmd.wallet.formats.Account;
import dev.confirmd.wallet.formats.WalletExport;
import java.math.BigDecimal;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * Reads a watch as a user gives it: in the configuration, in a request, or as a wallet's export.
 */
public final class WatchReader {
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

  private static final int MAX_GAP = 100_000;

  private WatchReader() {}

  /**
   * Returns a watch with default settings, which starts at the export's next unused index, or at
   * the address that confirmed it if that is later.
   */
  public static Watch of(Account account) {
    return Watch.of(account.descriptor().defaultId(), account.descriptor())
        .withNextIndex(nextIndexOf(account));
  }

  private static int nextIndexOf(Account account) {
    return account.descriptor().isRanged()
        ? Ints.constrainToRange(
            Math.max(account.nextIndex(), account.confirmedAt().orElse(0)), 0, Watch.MAX_NEXT_INDEX)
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
        fields.get("next_index", text -> (int) Parse.whole(text, 0, Watch.MAX_NEXT_INDEX));
    if (!descriptor.isRanged() && (gap.isPresent() || next.isPresent())) {
      throw fields.fault(
          "this watch is one address, so gap_limit and next_index mean nothing: remove them, or end the descriptor's keys in /0/*");
    }
    Watch watch =
        new Watch(
            fields.get("id", Parse::id).orElseGet(descriptor::defaultId),
            descriptor,
            fields
                .get("policy", text -> Parse.oneOf(text, policies))
                .orElse(PaymentRules.DEFAULT_POLICY),
            fields.get("min_amount_sats", text -> Parse.whole(text, 0, Tx.MAX_SATS)).orElse(0L),
            gap.orElse(Watch.DEFAULT_GAP),
            next.or(() -> keys.map(WatchReader::nextIndexOf)).orElse(0),
            fields.get("since_height", Parse::height).orElse(null),
            fields.get("underpay_tolerance", Watch::parseTolerance).orElse(BigDecimal.ZERO),
            fields.metadata());
    return new WatchRequest(watch, first.isPresent(), next.isEmpty() && watch.nextIndex() > 0);
  }
}
