package dev.confirmd.payment;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.bitcoin.Script;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.bitcoinj.base.Sha256Hash;

/**
 * A transaction that pays us, in memory. Its payments are all unconfirmed, mined or lost together.
 */
final class Tracked {
  final Sha256Hash txid;
  final Map<Outpoint, Sha256Hash> claims = new LinkedHashMap<>();

  /** By output index. */
  final NavigableMap<Integer, Slot> slots = new TreeMap<>();

  boolean claimsUnsaved;

  Tracked(Sha256Hash txid) {
    this.txid = txid;
  }

  Standing standing() {
    return slots.firstEntry().getValue().current.standing();
  }

  void become(Standing standing) {
    slots.values().forEach(slot -> slot.become(standing));
  }

  boolean isInFlight() {
    return slots.values().stream().anyMatch(slot -> slot.current.state().isInFlight());
  }

  /** Takes a script that it spends from. Returns whether that made change of any output. */
  @CanIgnoreReturnValue
  boolean spendsFrom(Script script) {
    boolean news = false;
    for (Slot slot : slots.values()) {
      Receipt receipt = slot.current.receipt();
      if (!receipt.change() && receipt.script().equals(script)) {
        slot.revise(receipt.asChange());
        news = true;
      }
    }
    return news;
  }
}
