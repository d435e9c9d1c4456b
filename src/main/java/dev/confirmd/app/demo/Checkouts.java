package dev.confirmd.app.demo;

import static java.util.Objects.requireNonNull;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.Script;
import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.ledger.invoice.Amount;
import dev.confirmd.ledger.invoice.Invoice;
import dev.confirmd.ledger.invoice.InvoiceRequest;
import dev.confirmd.wallet.descriptor.Address;
import java.time.Duration;
import java.util.HexFormat;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** The demo's invoices, one after another. The customer of each pays it in two parts. */
final class Checkouts {
  /** In {@link Customers}' ticks, of which two pass in a second. */
  private static final int FIRST_PART = 40;

  private static final int SECOND_PART = 60;
  private static final int PAUSE = 40;

  private final Simulation simulation;
  private Invoice invoice;
  private int number;
  private int ticks;
  private int ticksSincePaid;

  /** Creates the first invoice, and prints its link. */
  Checkouts(Simulation simulation) {
    this.simulation = simulation;
    invoice = next();
    simulation.print("  checkout " + link());
  }

  String link() {
    return simulation.daemon.checkoutPages() + invoice.checkoutToken();
  }

  /** Returns a payment, if it is time for one. */
  Optional<RawTx> tick() {
    ticks++;
    if (ticks == FIRST_PART || ticks == SECOND_PART) {
      long first = invoice.sats() / 3;
      return Optional.of(
          simulation.payment(
              ticks == FIRST_PART ? first : invoice.sats() - first, invoice.address().script()));
    }
    boolean waiting =
        simulation.daemon.status().inFlight().stream()
            .anyMatch(
                payment ->
                    payment.state().isPending()
                        && invoice.id().equals(payment.received().terms().invoiceId()));
    if (ticks > SECOND_PART && !waiting && ++ticksSincePaid > PAUSE) {
      invoice = next();
      ticks = 0;
      ticksSincePaid = 0;
      simulation.say("Follow another customer at " + link(), "");
    }
    return Optional.empty();
  }

  private Invoice next() {
    number++;
    Address address =
        Address.of(
            Script.fromHex("0014" + "b0".repeat(16) + HexFormat.of().toHexDigits(number)),
            Network.REGTEST);
    // The first invoice must not expire before the opening story ends.
    InvoiceRequest request =
        new InvoiceRequest(
            "order-" + number,
            Amount.parse("25.00", "EUR"),
            new InvoiceRequest.Payee(address.text(), null),
            new InvoiceRequest.Terms(Duration.ofHours(number == 1 ? 12 : 1), null, null, null),
            new InvoiceRequest.Order(
                "#" + (1000 + number), "Two paperbacks", null, true, null, null, "{}"));
    AtomicReference<@Nullable Invoice> made = new AtomicReference<>();
    simulation.waitUntil(
        () -> {
          // Invoices are refused until the daemon has first caught up.
          made.set(
              simulation
                  .daemon
                  .commands()
                  .createInvoice(request)
                  .handle((created, refusal) -> refusal == null ? created.value().invoice() : null)
                  .join());
          return made.get() != null;
        });
    return requireNonNull(made.get());
  }
}
