package dev.confirmd.engine.commands;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.Script;
import dev.confirmd.engine.watches.DepositAddresses;
import dev.confirmd.ledger.watch.DepositAddress;
import dev.confirmd.ledger.watch.Watch;
import dev.confirmd.ledger.watch.WatchIndex;
import dev.confirmd.store.Store;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Show;
import dev.confirmd.wallet.descriptor.Address;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Gives out deposit addresses. */
public record AddressIssuer(
    Network network,
    Store store,
    WatchIndex watches,
    UnusedAddresses unused,
    DepositAddresses deposits) {
  private static final Logger log = LoggerFactory.getLogger(AddressIssuer.class);

  /** A repeated request gets the first address back. */
  public Created<DepositAddress> create(DepositAddress.Request request) {
    Optional<DepositAddress> sameId = store.tables().addresses().find(request.id());
    if (sameId.isPresent()) {
      if (!sameId.get().request().equals(request)) {
        throw Refusal.conflict(
            "The address '" + request.id() + "' exists, from a different request. Use another id.");
      }
      return new Created<>(sameId.get(), false, List.of());
    }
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
    List<String> warnings =
        unused.issue(
            script,
            watch,
            address.created(),
            "address",
            tables -> tables.addresses().insert(address, watch.descriptor()));
    deposits.added();
    log.info(
        "Address {}: {}, at index {} of {}", address.id(), address.address(), index, watch.id());
    return new Created<>(
        store.tables().addresses().find(request.id()).orElseThrow(), true, warnings);
  }
}
