package dev.confirmd.wallet.descriptor;

import dev.confirmd.text.BadInput;
import dev.confirmd.text.Parse;
import dev.confirmd.wallet.miniscript.Expression;
import dev.confirmd.wallet.miniscript.Miniscript;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.bitcoinj.script.ScriptBuilder;
import org.bitcoinj.script.ScriptOpCodes;

/**
 * Reads what is inside a descriptor's outer brackets. Each method returns a function from an
 * address index to the bytes of that content.
 */
record ScriptReader(DescriptorForm form, KeyList keys) {
  private static final int MAX_REDEEM_SCRIPT_BYTES = 520;

  /**
   * Reads the key or script.
   *
   * @param call the innermost of the form's own functions, such as the {@code wsh} of {@code
   *     sh(wsh())}
   */
  IntFunction<byte[]> content(Expression call) {
    if (form == DescriptorForm.TAPROOT) {
      List<Expression> arguments = call.exactly(call.arguments().size() < 2 ? 1 : 2);
      int key = keys.add(arguments.get(0).word());
      IntFunction<byte[]> tree =
          arguments.size() == 1 ? index -> new byte[0] : tree(arguments.get(1), 0);
      return index -> Taproot.outputKey(keys.at(key, index), tree.apply(index));
    }
    Expression inside = call.exactly(1).get(0);
    if (!form.holdsScript()) {
      int key = keys.add(inside.word());
      return index -> keys.at(key, index);
    }
    return inside.name().matches("(sorted)?multi")
        ? multisig(inside)
        : miniscript(inside, Miniscript.Context.SEGWIT);
  }

  private IntFunction<byte[]> tree(Expression node, int depth) {
    if (!node.name().equals(Expression.BRANCH)) {
      IntFunction<byte[]> script =
          node.name().matches("(sorted)?multi_a")
              ? taprootMultisig(node)
              : miniscript(node, Miniscript.Context.TAPROOT);
      return index -> Taproot.leaf(script.apply(index));
    }
    if (depth == Taproot.MAX_TREE_DEPTH) {
      throw new BadInput(
          "the tree of scripts is over taproot's limit of "
              + depth
              + " deep: have the wallet make another");
    }
    IntFunction<byte[]> left = tree(node.exactly(2).get(0), depth + 1);
    IntFunction<byte[]> right = tree(node.arguments().get(1), depth + 1);
    return index -> Taproot.branch(left.apply(index), right.apply(index));
  }

  private IntFunction<byte[]> miniscript(Expression expression, Miniscript.Context context) {
    int first = keys.all().size();
    Miniscript miniscript = Miniscript.read(expression, context, keys::add);
    keys.requireDistinctFrom(first);
    return index -> miniscript.script(number -> keys.at(number, index));
  }

  /**
   * Reads a multisig that is a whole leaf. Unlike one inside a miniscript, it may be sorted and may
   * repeat a key.
   */
  private IntFunction<byte[]> taprootMultisig(Expression call) {
    int first = keys.all().size();
    Miniscript script =
        Miniscript.read(
            new Expression("multi_a", call.arguments()), Miniscript.Context.TAPROOT, keys::add);
    IntFunction<List<byte[]>> ordered = inOrder(call, first);
    return index -> {
      List<byte[]> each = ordered.apply(index);
      return script.script(number -> each.get(number - first));
    };
  }

  private IntFunction<byte[]> multisig(Expression call) {
    int count = call.arguments().size() - 1;
    if (count < 1 || count > Miniscript.MAX_MULTISIG_KEYS) {
      throw new BadInput(
          "a multisig has 1 to "
              + Miniscript.MAX_MULTISIG_KEYS
              + " keys, not "
              + Math.max(0, count)
              + ": copy it from the wallet again");
    }
    call.arguments().stream().skip(1).map(Expression::word).forEach(keys::add);
    if (form == DescriptorForm.LEGACY_MULTISIG
        && 3 + keys.all().stream().mapToInt(key -> 1 + key.bytes()).sum()
            > MAX_REDEEM_SCRIPT_BYTES) {
      throw new BadInput(
          "sh(multi) has no room for "
              + count
              + " such keys, and could never be spent: use wsh(multi)");
    }
    String threshold = call.arguments().get(0).word();
    int needed =
        Parse.named("the signatures needed", threshold, text -> (int) Parse.whole(text, 1, count));
    keys.respell(threshold, Integer.toString(needed));
    IntFunction<List<byte[]>> ordered = inOrder(call, 0);
    return index -> {
      ScriptBuilder script = new ScriptBuilder().number(needed);
      ordered.apply(index).forEach(script::data);
      return script.number(count).op(ScriptOpCodes.OP_CHECKMULTISIG).build().program();
    };
  }

  /**
   * Derives the keys that were just read, from number {@code first} on, and sorts them for a sorted
   * multisig.
   */
  private IntFunction<List<byte[]>> inOrder(Expression multisig, int first) {
    int end = keys.all().size();
    boolean sorted = multisig.name().startsWith("sorted");
    return index -> {
      Stream<byte[]> derived =
          IntStream.range(first, end).mapToObj(number -> keys.at(number, index));
      return (sorted ? derived.sorted(Arrays::compareUnsigned) : derived).toList();
    };
  }
}
