package dev.confirmd.wallet.miniscript;

import com.google.common.base.CharMatcher;
import dev.confirmd.text.BadInput;
import java.util.List;

/**
 * A fragment's type and properties, by the tables and the letters of BIP 379. The capital is the
 * basic type. {@code z o n d u} are about the stack, and {@code s f e m} about what a third party
 * can forge.
 */
record Type(String letters) {
  private static final String BASIC = "BVKW";

  /**
   * Computes a node's type from the types of its parts.
   *
   * @throws BadInput if the parts have the wrong types
   */
  static Type of(Node node, List<Type> parts, Miniscript.Context context) {
    Type type =
        switch (node.fragment()) {
          case FALSE -> new Type("Bzudems");
          case TRUE -> new Type("Bzufm");
          case PK_K -> new Type("Konudems");
          case PK_H -> new Type("Knudems");
          case OLDER, AFTER -> new Type("Bzfm");
          case SHA256, HASH256, RIPEMD160, HASH160 -> new Type("Bonudm");
          case MULTI -> new Type("Bnudems");
          case MULTI_A -> new Type("Budems");
          case AND_V, AND_B, OR_B, OR_C, OR_D, OR_I ->
              ofPair(node.fragment(), parts.get(0), parts.get(1));
          case ANDOR -> ofChoice(parts.get(0), parts.get(1), parts.get(2));
          case THRESH -> ofThreshold(node.number(), parts);
          case WRAP_A, WRAP_S, WRAP_C, WRAP_D, WRAP_V, WRAP_J, WRAP_N ->
              parts.get(0).wrapped(node.fragment(), context);
        };
    if (type.only(BASIC).letters.isEmpty()) {
      throw new BadInput(
          "this miniscript is not valid, since the parts of "
              + node.fragment()
              + " are of the wrong types: copy the descriptor from the wallet again");
    }
    return type;
  }

  boolean has(String all) {
    return all.chars().allMatch(letter -> letters.indexOf(letter) >= 0);
  }

  private Type only(String kept) {
    return new Type(CharMatcher.anyOf(kept).retainFrom(letters));
  }

  private Type with(String more, boolean condition) {
    return condition ? new Type(letters + more) : this;
  }

  private Type with(String more) {
    return with(more, true);
  }

  private Type wrapped(Fragment wrapper, Miniscript.Context context) {
    return switch (wrapper) {
      case WRAP_A -> only("udfems").with("W", has("B"));
      case WRAP_S -> only("udfems").with("W", has("Bo"));
      case WRAP_C -> only("ondfem").with("us").with("B", has("K"));
      // Only taproot's consensus rules insist that a true condition is exactly 1.
      case WRAP_D ->
          only("ms")
              .with("onde")
              .with("B", has("Vz"))
              .with("u", context == Miniscript.Context.TAPROOT);
      case WRAP_V -> only("zonms").with("f").with("V", has("B"));
      case WRAP_J -> only("oums").with("nd").with("B", has("Bn")).with("e", has("f"));
      default -> only("Bzondfems").with("u");
    };
  }

  private static Type ofPair(Fragment fragment, Type x, Type y) {
    Type both = x.only(y.letters);
    Type either = x.with(y.letters);
    boolean takesOne = either.has("zo");
    boolean nonZero = x.has("n") || (x.has("z") && y.has("n"));
    boolean leftDecides = x.has("Bdu");
    Type ifElse =
        both.only("zs")
            .with("o", x.has("o") && y.has("z"))
            .with("m", both.has("m") && x.has("e") && either.has("s"));
    return switch (fragment) {
      case AND_V ->
          both.only("zm")
              .with(y.only("BKV").letters, x.has("V"))
              .with("o", takesOne)
              .with("n", nonZero)
              .with("u", y.has("u"))
              .with("s", either.has("s"))
              .with("f", x.has("s") || y.has("f"));
      case AND_B ->
          both.only("zdm")
              .with("u")
              .with("B", x.has("B") && y.has("W"))
              .with("o", takesOne)
              .with("n", nonZero)
              .with("s", either.has("s"))
              .with("e", both.has("es"))
              .with("f", both.has("f") || x.has("sf") || y.has("sf"));
      case OR_B ->
          both.only("zse")
              .with("du")
              .with("B", x.has("Bd") && y.has("Wd"))
              .with("o", takesOne)
              .with("m", both.has("me") && either.has("s"));
      case OR_C -> ifElse.with("f").with("V", leftDecides && y.has("V"));
      case OR_D -> ifElse.with(y.only("ufde").letters).with("B", leftDecides && y.has("B"));
      default ->
          both.only("BKVufs")
              .with("o", both.has("z"))
              .with("d", either.has("d"))
              .with("e", either.has("ef"))
              .with("m", both.has("m") && either.has("s"));
    };
  }

  /** The type of {@code andor(x, y, z)}: if x then y, else z. */
  private static Type ofChoice(Type x, Type y, Type z) {
    Type branches = y.only(z.letters);
    boolean signedOrForced = x.has("s") || y.has("f");
    return branches
        .only(x.has("Bdu") ? "BKVu" : "")
        .with("z", x.has("z") && branches.has("z"))
        .with("o", (x.has("z") && branches.has("o")) || (x.has("o") && branches.has("z")))
        .with("d", z.has("d"))
        .with(z.only("fe").letters, signedOrForced)
        .with("s", z.has("s") && (x.has("s") || y.has("s")))
        .with("m", x.has("me") && branches.has("m") && (x.has("s") || y.has("s") || z.has("s")));
  }

  private static Type ofThreshold(int needed, List<Type> parts) {
    int all = parts.size();
    long unsigned = all - count(parts, "s");
    return new Type("du")
        .with("B", parts.get(0).has("Bdu") && count(parts, "Wdu") == all - 1)
        .with("z", count(parts, "z") == all)
        .with("o", count(parts, "z") == all - 1 && count(parts, "o") == 1)
        .with("e", count(parts, "es") == all)
        .with("m", count(parts, "em") == all && unsigned <= needed)
        .with("s", unsigned < needed);
  }

  private static long count(List<Type> types, String letters) {
    return types.stream().filter(type -> type.has(letters)).count();
  }
}
