package dev.confirmd.model;

import dev.confirmd.wallet.descriptor.Address;
import java.time.Duration;
import java.time.Instant;

/** The truth about an invoice in a model test. A restore does not take it back. */
final class Order {
  static final long SATS = 50_000;

  final String id;
  final Address address;
  final Instant madeAt;
  final Duration confirmWithin;

  /** The last transaction that the daemon was bound to have heard of when it made the invoice. */
  final int heardThrough;

  /** The last transaction from before the daemon was bound to have found its time up. */
  int openThrough = Integer.MAX_VALUE;

  long enoughSats = SATS;

  boolean clockWasWrong;

  /** Whether so many blocks had come late that the clock could pass for a fast one. */
  boolean clockSeemedFast;

  Order(String id, Address address, Instant madeAt, Duration confirmWithin, int heardThrough) {
    this.id = id;
    this.address = address;
    this.madeAt = madeAt;
    this.confirmWithin = confirmWithin;
    this.heardThrough = heardThrough;
  }

  Instant expiresAt() {
    return madeAt.plus(Duration.ofHours(1));
  }
}
