package dev.confirmd.config;

import com.google.common.io.CharSource;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Fields;
import java.io.IOException;
import java.util.Optional;
import org.snakeyaml.engine.v2.api.LoadSettings;
import org.snakeyaml.engine.v2.events.CollectionEndEvent;
import org.snakeyaml.engine.v2.events.CollectionStartEvent;
import org.snakeyaml.engine.v2.events.Event;
import org.snakeyaml.engine.v2.events.MappingEndEvent;
import org.snakeyaml.engine.v2.events.MappingStartEvent;
import org.snakeyaml.engine.v2.events.ScalarEvent;
import org.snakeyaml.engine.v2.events.SequenceEndEvent;
import org.snakeyaml.engine.v2.events.SequenceStartEvent;
import org.snakeyaml.engine.v2.exceptions.Mark;
import org.snakeyaml.engine.v2.parser.Parser;
import org.snakeyaml.engine.v2.parser.ParserImpl;
import org.snakeyaml.engine.v2.scanner.StreamReader;

/**
 * Gives a file's events to the library's composer, and refuses the file before it can exhaust the
 * stack or the heap. The library's own marks each hold on to the text around them, at four bytes a
 * character, so they are swapped for ones that have only a line.
 */
final class BoundedParser implements Parser {
  // What the heap must hold beside the file's bytes, as measured. Too little would end in a crash
  // that names no cause.
  private static final long BYTES_TO_RUN = 24_000_000;
  private static final long BYTES_PER_VALUE = 230;
  private static final long BYTES_PER_CHARACTER = 3;
  private static final long BYTES_PER_CHARACTER_OF_A_LINE = 14;

  private final YamlFile file;
  private final Parser parser;
  private long bytesNeeded;
  private int depth;
  private Optional<Mark> lastMark = Optional.empty();

  BoundedParser(YamlFile file, TextFile text, LoadSettings settings, Iterable<CharSource> lines)
      throws IOException {
    this.file = file;
    need(BYTES_TO_RUN + text.size() + BYTES_PER_CHARACTER_OF_A_LINE * text.longestLine());
    this.parser =
        new ParserImpl(
            settings, new StreamReader(settings, CharSource.concat(lines).openBufferedStream()));
  }

  private void need(long bytes) {
    bytesNeeded += bytes;
    long heap = Runtime.getRuntime().maxMemory();
    if (bytesNeeded > heap) {
      throw new BadInput(
          file.path()
              + " is too large for a heap of "
              + (heap >> 20)
              + " MB: allow more, as with JAVA_OPTS=-Xmx2g, or watch one descriptor in place of its many addresses");
    }
  }

  @Override
  public boolean checkEvent(Event.ID id) {
    return parser.checkEvent(id);
  }

  @Override
  public Event peekEvent() {
    return parser.peekEvent();
  }

  @Override
  public boolean hasNext() {
    return parser.hasNext();
  }

  @Override
  public Event next() {
    Event event = parser.next();
    Optional<Mark> start = lineOf(event.getStartMark());
    Optional<Mark> end = lineOf(event.getEndMark());
    depth +=
        event instanceof CollectionStartEvent ? 1 : event instanceof CollectionEndEvent ? -1 : 0;
    if (depth > Fields.MAX_NESTING) {
      throw file.fault(
          YamlFile.line(start), "this is nested over " + Fields.MAX_NESTING + " deep: flatten it");
    }
    need(BYTES_PER_VALUE);
    if (event instanceof ScalarEvent scalar) {
      need(BYTES_PER_CHARACTER * scalar.getValue().length());
      return new ScalarEvent(
          scalar.getAnchor(),
          scalar.getTag(),
          scalar.getImplicit(),
          scalar.getValue(),
          scalar.getScalarStyle(),
          start,
          end);
    }
    if (event instanceof MappingStartEvent map) {
      return new MappingStartEvent(
          map.getAnchor(), map.getTag(), map.isImplicit(), map.getFlowStyle(), start, end);
    }
    if (event instanceof SequenceStartEvent list) {
      return new SequenceStartEvent(
          list.getAnchor(), list.getTag(), list.isImplicit(), list.getFlowStyle(), start, end);
    }
    if (event instanceof MappingEndEvent) {
      return new MappingEndEvent(start, end);
    }
    return event instanceof SequenceEndEvent ? new SequenceEndEvent(start, end) : event;
  }

  private Optional<Mark> lineOf(Optional<Mark> mark) {
    if (lastMark.isEmpty() || YamlFile.line(mark) != YamlFile.line(lastMark)) {
      lastMark = Optional.of(new Mark("", 0, YamlFile.line(mark) - 1, 0, new int[0], 0));
    }
    return lastMark;
  }
}
