package dev.confirmd.app.config;

import com.google.common.io.CharSource;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Fields;
import java.io.FilterReader;
import java.io.IOException;
import java.io.Reader;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import org.snakeyaml.engine.v2.api.LoadSettings;
import org.snakeyaml.engine.v2.common.Anchor;
import org.snakeyaml.engine.v2.events.AliasEvent;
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
 * Passes a file's YAML events to the library's composer, and refuses the file before it can exhaust
 * the stack or the heap. Each of the library's position marks retains the surrounding text, at four
 * bytes a character, so they are replaced by marks that hold only a line number.
 */
final class BoundedParser implements Parser {
  // Measured heap use, in addition to the file's bytes. An underestimate would end in a crash
  // with no helpful message.
  private static final long BYTES_TO_RUN = 24_000_000;
  private static final long BYTES_PER_VALUE = 230;
  private static final long BYTES_PER_CHARACTER = 3;

  // Temporary heap use, while one line or word is being read.
  private static final long BYTES_PER_CHARACTER_OF_A_LINE = 7;
  private static final long BYTES_PER_CHARACTER_OF_A_WORD = 14;

  private final YamlFile file;
  private final Parser parser;
  private final Map<Anchor, Long> charactersOfAnchor = new HashMap<>();
  private final Deque<Opened> open = new ArrayDeque<>();
  private long bytesNeeded;
  private long characters;
  private long readSinceEvent;

  private Optional<Mark> lastMark = Optional.empty();

  /** A list or mapping, and how many characters came before it. */
  private record Opened(Optional<Anchor> anchor, long characters) {}

  BoundedParser(YamlFile file, TextFile text, LoadSettings settings, Iterable<CharSource> lines)
      throws IOException {
    this.file = file;
    bytesNeeded = BYTES_TO_RUN + text.size();
    requireRoomFor(BYTES_PER_CHARACTER_OF_A_LINE * text.longestLine());
    Reader counted =
        new FilterReader(CharSource.concat(lines).openBufferedStream()) {
          @Override
          public int read(char[] into, int offset, int length) throws IOException {
            int count = super.read(into, offset, length);
            readSinceEvent += count;
            requireRoomFor(
                BYTES_PER_CHARACTER_OF_A_WORD * Math.min(readSinceEvent, text.longestLine()));
            return count;
          }
        };
    this.parser = new ParserImpl(settings, new StreamReader(settings, counted));
  }

  private void requireRoomFor(long moreBytes) {
    long heap = Runtime.getRuntime().maxMemory();
    if (bytesNeeded + moreBytes > heap) {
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
    count(event);
    if (open.size() > Fields.MAX_NESTING) {
      throw file.fault(
          YamlFile.line(start), "this is nested over " + Fields.MAX_NESTING + " deep: flatten it");
    }

    if (event instanceof ScalarEvent scalar) {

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

  /**
   * Adds an event to the heap estimate. An alias counts as the value that it refers to, since each
   * watch gets its own copy of its metadata.
   */
  private void count(Event event) {
    long added = 0;
    if (event instanceof ScalarEvent scalar) {
      added = scalar.getValue().length();
      scalar
          .getAnchor()
          .ifPresent(anchor -> charactersOfAnchor.put(anchor, (long) scalar.getValue().length()));
    } else if (event instanceof AliasEvent alias) {
      added =
          Math.min(
              charactersOfAnchor.getOrDefault(alias.getAlias(), 0L), Fields.MAX_METADATA_BYTES);
    } else if (event instanceof CollectionStartEvent opening) {
      open.push(new Opened(opening.getAnchor(), characters));
    } else if (event instanceof CollectionEndEvent) {
      Opened closed = open.pop();
      closed
          .anchor()
          .ifPresent(anchor -> charactersOfAnchor.put(anchor, characters - closed.characters()));
    }
    characters += added;
    readSinceEvent = 0;
    bytesNeeded += BYTES_PER_VALUE + BYTES_PER_CHARACTER * added;
    requireRoomFor(0);
  }

  private Optional<Mark> lineOf(Optional<Mark> mark) {
    if (lastMark.isEmpty() || YamlFile.line(mark) != YamlFile.line(lastMark)) {
      lastMark = Optional.of(new Mark("", 0, YamlFile.line(mark) - 1, 0, new int[0], 0));
    }
    return lastMark;
  }
}
