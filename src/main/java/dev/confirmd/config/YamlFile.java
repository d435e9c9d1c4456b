package dev.confirmd.config;

import dev.confirmd.text.BadInput;
import dev.confirmd.text.Fields;
import dev.confirmd.text.Show;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import org.snakeyaml.engine.v2.api.LoadSettings;
import org.snakeyaml.engine.v2.composer.Composer;
import org.snakeyaml.engine.v2.events.CollectionEndEvent;
import org.snakeyaml.engine.v2.events.CollectionStartEvent;
import org.snakeyaml.engine.v2.events.Event;
import org.snakeyaml.engine.v2.exceptions.Mark;
import org.snakeyaml.engine.v2.exceptions.MarkedYamlEngineException;
import org.snakeyaml.engine.v2.exceptions.ReaderException;
import org.snakeyaml.engine.v2.exceptions.YamlEngineException;
import org.snakeyaml.engine.v2.nodes.Node;
import org.snakeyaml.engine.v2.parser.ParserImpl;
import org.snakeyaml.engine.v2.scanner.StreamReader;
import org.snakeyaml.engine.v2.schema.CoreSchema;

/**
 * A configuration file, and the environment that its {@code ${NAME}}s read. Its errors give a line
 * number but never quote the line, which may hold a secret.
 */
record YamlFile(Path path, Map<String, String> environment) {
  private static final int MAX_NESTING = Fields.MAX_NESTING;

  /** The top of the file, unless it holds nothing but comments. */
  Optional<Node> parse() {
    // Spaces pasted from a web page look like indentation, and YAML would take them for text.
    String text =
        Pattern.compile("(?m)^[ \u00a0]+|(?<=[:-])\u00a0")
            .matcher(TextFile.read(path))
            .replaceAll(spaces -> " ".repeat(spaces.group().length()));
    text = text.replaceAll("(?m)(?<![ \t])[ \t]++$", "");
    LoadSettings settings =
        LoadSettings.builder()
            .setSchema(new CoreSchema())
            .setCodePointLimit(Integer.MAX_VALUE)
            .setMaxAliasesForCollections(Integer.MAX_VALUE)
            .setBufferSize(Math.max(1024, text.length()))
            .build();
    try {
      return new Composer(settings, new NestingLimit(settings, text)).getSingleNode();
    } catch (MarkedYamlEngineException e) {
      int line = line(e.getProblemMark());
      throw fault(
          line,
          "this is not valid YAML ("
              + e.getProblem().strip().replaceFirst("(undefined alias).*", "$1")
              + "): "
              + advice(text, line));
    } catch (ReaderException e) {
      int line = (int) text.codePoints().limit(e.getPosition()).filter(c -> c == '\n').count() + 1;
      throw fault(
          line, "there is a control character (U+%04X): remove it".formatted(e.getCodePoint()));
    } catch (YamlEngineException e) {
      throw new BadInput(path + " is not valid YAML: " + Show.cause(e));
    }
  }

  private static String advice(String text, int lineNumber) {
    String line = text.lines().skip(Math.max(0, lineNumber - 1)).findFirst().orElse("");
    if (line.contains("\t")) {
      return "use spaces, not tabs";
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

  /** Stops deep nesting before it can exhaust the composer's stack. */
  private final class NestingLimit extends ParserImpl {
    private int depth;

    NestingLimit(LoadSettings settings, String text) {
      super(settings, new StreamReader(settings, text));
    }

    @Override
    public Event next() {
      Event event = super.next();
      depth +=
          event instanceof CollectionStartEvent ? 1 : event instanceof CollectionEndEvent ? -1 : 0;
      if (depth > MAX_NESTING) {
        throw fault(
            line(event.getStartMark()), "this is nested over " + MAX_NESTING + " deep: flatten it");
      }
      return event;
    }
  }
}
