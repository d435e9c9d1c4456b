package dev.confirmd.wallet.miniscript;

import dev.confirmd.text.BadInput;
import java.util.function.IntFunction;
import java.util.function.ToIntFunction;

/** A miniscript that can be spent, only with a signature, and within the limits of its context. */
public final class Miniscript {
  public static final int MAX_MULTISIG_KEYS = 20;

  private static final int MAX_SEGWIT_BYTES = 3_600;
  private static final int MAX_SEGWIT_OPERATIONS = 201;
  private static final int MAX_SEGWIT_WITNESS_ITEMS = 100;
  private static final int MAX_STACK_ITEMS = 1_000;

  /** Where the miniscript appears: in {@code wsh()}, or as a leaf of {@code tr()}. */
  public enum Context {
    SEGWIT,
    TAPROOT
  }

  private final Node whole;

  private Miniscript(Node whole) {
    this.whole = whole;
  }

  /**
   * Reads and checks a miniscript. The caller must check that its keys are distinct.
   *
   * @param keys parses a key, and returns its number
   * @throws BadInput if Bitcoin Core would refuse the miniscript
   */
  public static Miniscript read(
      Expression expression, Context context, ToIntFunction<String> keys) {
    Node whole = new NodeReader(context, keys).read(expression, 0);
    Type type = whole.fold((node, parts) -> Type.of(node, parts, context));
    require(type.has("B"), "is a part of one, and no whole script");
    require(type.has("m"), "lets a stranger tamper with a spend");
    require(type.has("s"), "can be spent without a signature");
    var unused = whole.fold(TimeLock::of);
    Cost spend = whole.fold(Outcomes::of).yes();
    require(spend.possible(), "can never be spent");
    require(isWithinLimits(whole, spend, context), "is too large for nodes to relay a spend");
    return new Miniscript(whole);
  }

  private static boolean isWithinLimits(Node whole, Cost spend, Context context) {
    // The result is still on the stack at the end.
    if (context == Context.TAPROOT) {
      return spend.peak() + 1 <= MAX_STACK_ITEMS;
    }
    ScriptWriter script = new ScriptWriter(whole, key -> new byte[33]);
    return script.bytes().length <= MAX_SEGWIT_BYTES
        && script.operations() + spend.multisigKeys() <= MAX_SEGWIT_OPERATIONS
        && spend.shrink() + 1 <= MAX_SEGWIT_WITNESS_ITEMS;
  }

  private static void require(boolean holds, String otherwise) {
    if (!holds) {
      throw new BadInput(
          "this miniscript "
              + otherwise
              + ", so Bitcoin Core refuses it too: have the wallet make another");
    }
  }

  /**
   * Writes the script.
   *
   * @param keys gives the public key for a key number: 33 bytes, or 32 for taproot
   */
  public byte[] script(IntFunction<byte[]> keys) {
    return new ScriptWriter(whole, keys).bytes();
  }
}
