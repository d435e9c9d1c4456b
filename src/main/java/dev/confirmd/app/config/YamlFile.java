package dev.confirmd.app.config;

import com.google.common.base.CharMatcher;
import com.google.common.io.CharSource;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Show;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import org.snakeyaml.engine.v2.api.LoadSettings;
import org.snakeyaml.engine.v2.composer.Composer;
import org.snakeyaml.engine.v2.exceptions.Mark;
import org.snakeyaml.engine.v2.exceptions.MarkedYamlEngineException;
import org.snakeyaml.engine.v2.exceptions.ReaderException;
import org.snakeyaml.engine.v2.exceptions.YamlEngineException;
import org.snakeyaml.engine.v2.nodes.Node;
import org.snakeyaml.engine.v2.schema.CoreSchema;

/**
 * A configuration file, and the environment from which {@code ${NAME}} is expanded. Errors give a
 * line number but never quote the line, which may hold a secret.
 */
record YamlFile(Path path, Map<String, String> environment) {
  private static final Pattern PASTED_SPACES = Pattern.compile("^[ \u00a0]+|(?<=[:-])\u00a0");

  /** The part of a YAML library message that quotes the file, and so must be removed. */
  private static final Pattern QUOTATION =
      Pattern.compile("(?s)(?<=alias|handle|character|directive)\\b.*|,? but (found|got).*");

  /** Returns the root node, or empty if the file has only comments. */
  Optional<Node> parse() {
    TextFile text = TextFile.open(path, path.toString());
    LoadSettings settings =
        LoadSettings.builder()
            .setSchema(new CoreSchema())
            .setCodePointLimit(Integer.MAX_VALUE)
            .setMaxAliasesForCollections(Integer.MAX_VALUE)
            // A word that is far longer than the buffer would take quadratic time.
            .setBufferSize(Math.max(8192, text.longestLine() / 64))
            .build();
    Iterable<CharSource> lines =
        () -> text.lines().map(line -> CharSource.wrap(tidied(line) + "\n")).iterator();
    try {
      return new Composer(settings, new BoundedParser(this, text, settings, lines)).getSingleNode();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    } catch (MarkedYamlEngineException e) {
      int line = line(e.getProblemMark());
      throw fault(
          line,
          "this is not valid YAML ("
              + QUOTATION.matcher(e.getProblem().strip()).replaceFirst("")
              + "): "
              + advice(text, line));
    } catch (ReaderException e) {
      throw fault(
          firstLine(text, line -> line.indexOf(e.getCodePoint()) >= 0),
          "there is a control character (U+%04X): remove it".formatted(e.getCodePoint()));
    } catch (NumberFormatException e) {
      throw fault(
          firstLine(text, line -> line.contains("\\U")),
          "an escape after a backslash is no character: use single quotes around this value");
    } catch (YamlEngineException e) {
      throw new BadInput(path + " is not valid YAML: " + Show.cause(e));
    }
  }

  private static int firstLine(TextFile text, Predicate<String> wanted) {
    return (int) text.lines().takeWhile(wanted.negate()).count() + 1;
  }

  /**
   * Replaces the non-breaking spaces that come from pasting a web page. They look like indentation,
   * but YAML would read them as text.
   */
  private static String tidied(String line) {
    String spaced =
        line.indexOf('\u00a0') < 0
            ? line
            : PASTED_SPACES.matcher(line).replaceAll(spaces -> " ".repeat(spaces.group().length()));
    return CharMatcher.anyOf(" \t").trimTrailingFrom(spaced);
  }

  private static String advice(TextFile text, int lineNumber) {
    String line = text.lines().skip(Math.max(0, lineNumber - 1)).findFirst().orElse("");
    if (line.contains("\t")) {
      return "use spaces, not tabs";
    }
    if (line.matches(".*: +[!*&@%`|>].*")) {
      return "put quotes around a value that starts with a sign";
    }
    return line.contains("${")
        ? "inside { } or [ ], put quotes around \"${NAME}\""
        : "check the indentation, quotes and brackets on this line and those before it";
  }

  BadInput fault(int line, String message) {
    return new BadInput(path + " line " + line + ": " + message);
  }

  static int line(Optional<Mark> mark) {
    return mark.map(at -> at.getLine() + 1).orElse(1);
  }
}
