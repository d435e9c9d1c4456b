package dev.confirmd.engine.commands;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.Script;
import dev.confirmd.engine.watches.DepositAddresses;
import dev.confirmd.ledger.watch.DepositAddress;
import dev.confirmd.ledger.watch.Watch;
import dev.confirmd.ledger.watch.WatchIndex;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Show;
import dev.confirmd.wallet.descriptor.Address;
import java.util.Objects;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Gives out deposit addresses. */
public record AddressIssuer(
    Network network, WatchIndex watches, UnusedAddresses unused, DepositAddresses deposits) {

  private static final Logger log = LoggerFactory.getLogger(AddressIssuer.class);

  /** Makes a new deposit address, which {@link Issuance} must then store. */
  Created<DepositAddress> open(DepositAddress.Request request) {
    Watch watch = unused.watch(request.watchId());
    if (!watch.descriptor().isRanged()) {
      throw new BadInput(
          "watch_id: "
              + Show.quoted(watch.id())
              + " has a single address: name the watch of a wallet");
    }
    int index = unused.nextIndex(watch);
    Script script = watches.script(watch.id(), index);
    DepositAddress address =
        new DepositAddress(
            request,
            Address.of(script, network).text(),
            script,
            index,
            Objects.requireNonNullElse(request.policy(), watch.policy()),
            unused.now());
    return new Created<>(
        address,
        true,
        unused.take(
            script, watch, address.created(), UnusedAddresses.Holder.ADDRESS, address.id()));
  }

  /** Starts to follow a new address, now that it is stored. */
  void stored(DepositAddress address) {
    deposits.added();
    log.info(
        "Address {}: {}, at index {} of {}",
        address.id(),
        address.address(),
        address.index(),
        address.request().watchId());
  }
}
