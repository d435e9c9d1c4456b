package dev.confirmd.wallet.miniscript;

import dev.confirmd.text.BadInput;
import dev.confirmd.text.Show;
import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;

/**
 * The syntax tree of a descriptor, before any name is interpreted.
 *
 * @param name the function's name, the whole text if there are no arguments, or {@link #BRANCH} for
 *     a pair in braces
 */
public record Expression(String name, List<Expression> arguments) {
  public static final String BRANCH = "{";

  /** How deep brackets and wrappers may go, together. */
  static final int MAX_DEPTH = 500;

  public static Expression parse(String text) {
    Reader reader = new Reader(text);
    Expression whole = reader.next(1);
    if (reader.position < text.length()) {
      throw unmatched();
    }
    return whole;
  }

  /** Its text, which must be a key, a number or a hash. */
  public String word() {
    if (!arguments.isEmpty()) {
      throw new BadInput(
          "the descriptor has brackets where a key or a number belongs: copy it from the wallet again");
    }
    return name;
  }

  /** Returns the arguments, and refuses any other number of them. */
  public List<Expression> exactly(int count) {
    if (arguments.size() != count) {
      throw new BadInput(
          "%s takes %s, not %s: copy the descriptor from the wallet again"
              .formatted(
                  name.equals(BRANCH) ? "{ }" : name + "()",
                  Show.count(count, "argument"),
                  arguments.size()));
    }
    return arguments;
  }

  /** Returns the text, with {@code spelling} applied to each leaf. */
  public String write(UnaryOperator<String> spelling) {
    StringBuilder text = new StringBuilder();
    write(spelling, text);
    return text.toString();
  }

  private void write(UnaryOperator<String> spelling, StringBuilder text) {
    if (arguments.isEmpty()) {
      text.append(spelling.apply(name));
      return;
    }
    text.append(name.equals(BRANCH) ? name : name + "(");
    for (Expression argument : arguments) {
      argument.write(spelling, text);
      text.append(',');
    }
    text.setCharAt(text.length() - 1, name.equals(BRANCH) ? '}' : ')');
  }

  static void requireDepth(int depth) {
    if (depth > MAX_DEPTH) {
      throw new BadInput(
          "the descriptor is nested over the limit of "
              + MAX_DEPTH
              + " deep: use a simpler wallet");
    }
  }

  private static BadInput unmatched() {
    return new BadInput("the descriptor's brackets do not match: copy it from the wallet again");
  }

  private static final class Reader {
    private final String text;
    private int position;

    Reader(String text) {
      this.text = text;
    }

    Expression next(int depth) {
      requireDepth(depth);
      int start = position;
      while (position < text.length() && "(){},".indexOf(text.charAt(position)) < 0) {
        position++;
      }
      String name = text.substring(start, position);
      boolean branch = name.isEmpty() && take('{');
      if (!branch && !take('(')) {
        return new Expression(name, List.of());
      }
      List<Expression> arguments = new ArrayList<>();
      do {
        arguments.add(next(depth + 1));
      } while (take(','));
      if (!take(branch ? '}' : ')')) {
        throw unmatched();
      }
      return new Expression(branch ? BRANCH : name, arguments);
    }

    private boolean take(char wanted) {
      boolean found = position < text.length() && text.charAt(position) == wanted;
      position += found ? 1 : 0;
      return found;
    }
  }
}
