package dev.confirmd.ledger.event;

/** A webhook or a notice, as the queue of deliveries knows it. */
public interface Recipient {
  String id();

  /** {@code late} says whether the event is good news about money that came after an expiry. */
  boolean takes(EventType type, boolean late);

  /** Whether a person reads it. A person is not sent what only keeps a shop's records complete. */
  default boolean isPerson() {
    return false;
  }
}
