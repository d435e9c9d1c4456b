package dev.confirmd.ledger.payment;

import static java.util.stream.Collectors.joining;

import dev.confirmd.ledger.chain.Divergence;
import dev.confirmd.text.Show;
import java.util.Comparator;
import java.util.List;

/**
 * The safe payments that a node's branch lacks. They would be revoked if that branch won.
 *
 * @param payments the largest first
 */
public record PaymentsAtStake(Divergence branch, List<Payment> payments) {
  private static final int MOST_NAMED = 5;

  public static PaymentsAtStake of(Divergence branch, PaymentArchive archive) {
    return new PaymentsAtStake(
        branch,
        archive.minedAbove(branch.forkHeight()).stream()
            .filter(tx -> !branch.holds(tx.txid()))
            .flatMap(tx -> tx.payments().stream())
            .filter(payment -> payment.state().isReleased() && !payment.received().own())
            .sorted(
                Comparator.comparingLong((Payment payment) -> payment.received().sats()).reversed())
            .toList());
  }

  /** Says which payments they are, in a sentence with no full stop. */
  public String describe() {
    if (payments.isEmpty()) {
      return "That branch lacks no safe payment";
    }
    return "That branch %s %s, so hold the goods: %s%s"
        .formatted(
            branch.fullyRead() ? "lacks" : "may lack",
            Show.count(payments.size(), "safe payment"),
            payments.stream().limit(MOST_NAMED).map(PaymentsAtStake::name).collect(joining(", ")),
            payments.size() > MOST_NAMED
                ? ", and " + (payments.size() - MOST_NAMED) + " more"
                : "");
  }

  private static String name(Payment payment) {
    String invoiceId = payment.received().terms().invoiceId();
    return payment.id() + (invoiceId == null ? "" : " (invoice " + invoiceId + ")");
  }
}
