package dev.confirmd.wallet.miniscript;

import dev.confirmd.text.BadInput;
import dev.confirmd.text.Show;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.ToIntFunction;

/**
 * Gives an expression its meaning as miniscript.
 *
 * @param keys reads a key, and returns its number
 */
record NodeReader(Miniscript.Context context, ToIntFunction<String> keys) {
  private static final Node TRUE = Node.of(Fragment.TRUE);
  private static final Node FALSE = Node.of(Fragment.FALSE);

  Node read(Expression expression, int depth) {
    int colon = expression.name().indexOf(':');
    String wrappers = expression.name().substring(0, Math.max(0, colon));
    int inside = depth + wrappers.length() + 1;
    Expression.requireDepth(inside);
    String name = colon > 0 ? expression.name().substring(colon + 1) : expression.name();
    Node node = bare(new Expression(name, expression.arguments()), inside);
    for (int i = wrappers.length() - 1; i >= 0; i--) {
      node = wrapped(wrappers.charAt(i), node);
    }
    return node;
  }

  private static Node wrapped(char wrapper, Node node) {
    return switch (wrapper) {
      case 'a', 's', 'c', 'd', 'v', 'j', 'n' ->
          Node.of(Fragment.valueOf("WRAP_" + Character.toUpperCase(wrapper)), node);
      case 't' -> Node.of(Fragment.AND_V, node, TRUE);
      case 'l' -> Node.of(Fragment.OR_I, FALSE, node);
      case 'u' -> Node.of(Fragment.OR_I, node, FALSE);
      default -> throw unknown(wrapper + ":");
    };
  }

  private Node bare(Expression call, int depth) {
    return switch (call.name()) {
      case "0", "1" -> call.word().equals("1") ? TRUE : FALSE;
      case "pk_k" -> key(Fragment.PK_K, call);
      case "pk_h" -> key(Fragment.PK_H, call);
      case "pk" -> wrapped('c', key(Fragment.PK_K, call));
      case "pkh" -> wrapped('c', key(Fragment.PK_H, call));
      case "older", "after" ->
          new Node(
              fragmentOf(call),
              number(call, call.exactly(1).get(0), Integer.MAX_VALUE),
              List.of(),
              "",
              List.of());
      case "sha256", "hash256" -> hash(call, 32);
      case "ripemd160", "hash160" -> hash(call, 20);
      case "multi", "multi_a" -> multisig(call);
      case "and_v", "and_b", "or_b", "or_c", "or_d", "or_i" ->
          joined(fragmentOf(call), 0, call.exactly(2), depth);
      case "andor" -> joined(Fragment.ANDOR, 0, call.exactly(3), depth);
      case "and_n" ->
          Node.of(
              Fragment.ANDOR,
              read(call.exactly(2).get(0), depth),
              read(call.arguments().get(1), depth),
              FALSE);
      case "thresh" -> joined(Fragment.THRESH, threshold(call), afterThreshold(call), depth);
      default -> throw unknown(call.name());
    };
  }

  private static Fragment fragmentOf(Expression call) {
    return Fragment.valueOf(call.name().toUpperCase(Locale.ROOT));
  }

  private Node key(Fragment fragment, Expression call) {
    return new Node(
        fragment, 0, List.of(keys.applyAsInt(call.exactly(1).get(0).word())), "", List.of());
  }

  private static Node hash(Expression call, int bytes) {
    String hex = call.exactly(1).get(0).word();
    if (!hex.matches("\\p{XDigit}{" + 2 * bytes + "}")) {
      throw new BadInput(
          call.name()
              + "() takes "
              + 2 * bytes
              + " hexadecimal digits: copy the descriptor from the wallet again");
    }
    return new Node(fragmentOf(call), 0, List.of(), hex, List.of());
  }

  /**
   * Reads a multisig. {@code multi_a} needs no key limit, since the size limit of a descriptor
   * leaves no room for Bitcoin Core's 999.
   */
  private Node multisig(Expression call) {
    boolean taproot = context == Miniscript.Context.TAPROOT;
    if (call.name().equals("multi_a") != taproot) {
      throw new BadInput(
          "multi() belongs in wsh(), and multi_a() in tr(): copy the descriptor from the wallet again");
    }
    int needed = threshold(call);
    if (!taproot && afterThreshold(call).size() > Miniscript.MAX_MULTISIG_KEYS) {
      throw new BadInput(
          "multi() takes up to "
              + Miniscript.MAX_MULTISIG_KEYS
              + " keys: copy the descriptor from the wallet again");
    }
    return new Node(
        fragmentOf(call),
        needed,
        afterThreshold(call).stream().map(key -> keys.applyAsInt(key.word())).toList(),
        "",
        List.of());
  }

  private Node joined(Fragment fragment, int number, List<Expression> arguments, int depth) {
    List<Node> parts = new ArrayList<>();
    for (Expression argument : arguments) {
      parts.add(read(argument, depth));
    }
    return new Node(fragment, number, List.of(), "", parts);
  }

  private static int threshold(Expression call) {
    if (call.arguments().size() < 2) {
      throw new BadInput(
          call.name()
              + "() takes a number and what it counts: copy the descriptor from the wallet again");
    }
    return number(call, call.arguments().get(0), call.arguments().size() - 1);
  }

  private static List<Expression> afterThreshold(Expression call) {
    return call.arguments().subList(1, call.arguments().size());
  }

  private static int number(Expression call, Expression argument, int max) {
    String digits = argument.word();
    long number = digits.matches("\\d{1,18}") ? Long.parseLong(digits) : 0;
    if (number < 1 || number > max) {
      throw new BadInput(
          call.name()
              + "() takes a number from 1 to "
              + max
              + ": copy the descriptor from the wallet again");
    }
    return (int) number;
  }

  /** Anything but a short word may be a key in the wrong place, and is not echoed. */
  private static BadInput unknown(String name) {
    return new BadInput(
        "the descriptor has "
            + (name.matches("[a-z_0-9:]{1,15}") ? Show.quoted(name) : "something")
            + " where miniscript belongs: copy it from the wallet again");
  }
}
