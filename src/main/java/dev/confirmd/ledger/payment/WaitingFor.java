package dev.confirmd.ledger.payment;

import java.util.Locale;

/** Why a pending payment is not safe yet, in the order in which the causes are checked. */
public enum WaitingFor {
  /** It is unconfirmed, or the system clock was set back and no block has come since. */
  BLOCK,
  /** The daemon is out of sync, and gives no verdicts. */
  SYNC,
  /** It has fewer confirmations than its policy's minimum. */
  CONFIRMATIONS,
  /** Its risk is not below its threshold. */
  RISK,
  /** Only a rival branch keeps its risk from being below its threshold. */
  RIVAL,
  /** Releasing it would bring the released sum too near to what an attack costs. */
  DETERRENCE;

  public String id() {
    return name().toLowerCase(Locale.ROOT);
  }
}
