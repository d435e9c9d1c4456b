package dev.confirmd.app.config;

import static java.util.Objects.requireNonNull;

import com.google.common.base.CharMatcher;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Parse;
import dev.confirmd.text.Show;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.snakeyaml.engine.v2.common.FlowStyle;
import org.snakeyaml.engine.v2.common.ScalarStyle;
import org.snakeyaml.engine.v2.nodes.MappingNode;
import org.snakeyaml.engine.v2.nodes.Node;
import org.snakeyaml.engine.v2.nodes.NodeTuple;
import org.snakeyaml.engine.v2.nodes.ScalarNode;
import org.snakeyaml.engine.v2.nodes.SequenceNode;
import org.snakeyaml.engine.v2.nodes.Tag;

/**
 * One value in the file.
 *
 * @param name its place, such as {@code http.listen}; empty for the whole file
 */
record Value(YamlFile file, String name, Node node) {
  private static final Pattern VARIABLE = Pattern.compile("\\$\\{([A-Za-z_]\\w*)}");

  /**
   * Matches a {@code key:value} that was folded into the previous value, but not a miniscript
   * wrapper such as {@code sln:older(9)}.
   */
  private static final Pattern SWALLOWED_KEY =
      Pattern.compile("\\s[A-Za-z_-]{2,}:(?![a-z_0-9]+\\(|[01][,)])\\S");

  private static final int SHORTEST_SECRET = 8;

  /** Whether nothing was written after the key. */
  boolean isBlank() {
    return node.getTag().equals(Tag.NULL);
  }

  /** Parses the text, trimmed and with its variables filled in. */
  <T> T as(Function<String, T> parser) {
    String text = Parse.trim(text());
    if (isUnquoted()
        && YamlFile.line(node.getEndMark()) > line()
        && SWALLOWED_KEY.matcher(text).find()) {
      throw fault(
          "a key on the next line is indented too far, and lacks the space after its colon");
    }
    try {
      return parser.apply(text);
    } catch (BadInput e) {
      throw fault(withoutLaterWords(withoutVariables(requireNonNull(e.getMessage())), text));
    }
  }

  /**
   * Parses the contents of the file that this value names. No error quotes the name, which may be a
   * secret that was meant for another key.
   */
  <T> T contents(Function<String, T> parser) {
    return as(text -> parser.apply(TextFile.open(pathIn(text), "the file that it names").text()));
  }

  /** As {@link #contents}, for a file that is not text. */
  <T> T bytes(int maxBytes, Function<byte[], T> parser) {
    return as(
        text ->
            parser.apply(
                TextFile.readBytes(
                    pathIn(text), "the file that it names", maxBytes, maxBytes / 1000 + " kB")));
  }

  private Path pathIn(String text) {
    try {
      return file.path().resolveSibling(Parse.path(text));
    } catch (BadInput e) {
      throw new BadInput("this is not the path of a file: give one");
    }
  }

  /**
   * Replaces the values of environment variables in a message with their names, since they are
   * often secrets.
   */
  private String withoutVariables(String message) {
    String shown = message;
    for (MatchResult variable : VARIABLE.matcher(asWritten()).results().toList()) {
      String value = Parse.trim(file.environment().getOrDefault(variable.group(1), ""));
      shown = hide(shown, value, variable.group());
    }
    return shown;
  }

  /**
   * Hides all but the value's first word in a message. The rest may be another key and its secret,
   * joined to this value by mistake.
   */
  private static String withoutLaterWords(String message, String text) {
    int space = CharMatcher.whitespace().indexIn(text);
    return space < 0 ? message : hide(message, text.substring(space), " ...");
  }

  /** Replaces the secret in a message, even where the message has truncated it. */
  private static String hide(String message, String secret, String replacement) {
    if (secret.length() < SHORTEST_SECRET) {
      return message;
    }
    String shown = message.replace(secret, replacement);
    int start = shown.indexOf(secret.substring(0, SHORTEST_SECRET));
    int cut = shown.indexOf("...'", start);
    return start >= 0 && cut >= 0 && secret.startsWith(shown.substring(start, cut))
        ? shown.substring(0, start) + replacement + shown.substring(cut + "...".length())
        : shown;
  }

  /** The scalar's text, without expanding environment variables. */
  String asWritten() {
    return ((ScalarNode) node).getValue();
  }

  boolean isInBraces() {
    return node instanceof MappingNode mapping && mapping.getFlowStyle() == FlowStyle.FLOW;
  }

  boolean hasOwnTag() {
    return node.getTag().getValue().startsWith("!") && !node.getTag().equals(Tag.ENV_TAG);
  }

  String text() {
    if (!(node instanceof ScalarNode scalar)) {
      throw fault(
          "a single value belongs here, not a list or keys; put quotes around one that has brackets or a colon");
    }
    return VARIABLE
        .matcher(scalar.getValue())
        .replaceAll(
            variable -> {
              String value = file.environment().get(variable.group(1));
              if (value == null) {
                throw fault(
                    "the environment variable "
                        + variable.group(1)
                        + " is not set: set it, or write the value here");
              }
              if (value.indexOf(Environment.UNREADABLE) >= 0) {
                throw fault(
                    "the environment variable "
                        + variable.group(1)
                        + " is not text in this locale: set it in UTF-8, and run with LC_ALL=C.UTF-8");
              }
              return Matcher.quoteReplacement(value);
            });
  }

  /** Reads a path. A relative path is resolved against the configuration file's folder. */
  Path path() {
    return as(text -> file.path().resolveSibling(Parse.path(text)));
  }

  /** The items of a list. A lone value counts as a list of one. */
  List<Value> items() {
    return node instanceof SequenceNode list
        ? list.getValue().stream().map(item -> new Value(file, name, item)).toList()
        : List.of(this);
  }

  /** The keys, each with its value, in the file's order. */
  Map<String, Entry> entries() {
    if (isBlank()) {
      return Map.of();
    }
    if (!(node instanceof MappingNode mapping)) {
      throw fault("keys belong here, each written as 'key: value' with a space after the colon");
    }
    Map<String, Entry> entries = new LinkedHashMap<>();
    for (NodeTuple pair : mapping.getValue()) {
      Value key = new Value(file, name, pair.getKeyNode());
      String text = key.as(Function.identity());
      if (pair.getValueNode().getTag().equals(Tag.NULL) && isInBraces() && text.matches("\\d+%?")) {
        throw key.fault(
            "a comma separates values inside { }: write a decimal point, and no thousands separator");
      }
      Entry earlier =
          entries.put(
              text,
              new Entry(
                  key,
                  new Value(file, name.isEmpty() ? text : name + "." + text, pair.getValueNode())));
      if (earlier != null) {
        throw key.fault(
            "the key "
                + Show.quoted(key.asWritten().replaceFirst("(?s):.*", ":..."))
                + " is also on line "
                + earlier.key().line()
                + ": keep one");
      }
    }
    return entries;
  }

  /** A mapping entry. The key is a {@link Value} so that errors can give its line. */
  record Entry(Value key, Value value) {}

  boolean isUnquoted() {
    return node instanceof ScalarNode scalar && scalar.getScalarStyle() == ScalarStyle.PLAIN;
  }

  int line() {
    return YamlFile.line(node.getStartMark());
  }

  BadInput fault(String message) {
    return file.fault(line(), name.isEmpty() ? message : name + ": " + message);
  }
}
