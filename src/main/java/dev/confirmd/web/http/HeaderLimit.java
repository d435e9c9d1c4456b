package dev.confirmd.web.http;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.nio.channels.SocketChannel;
import org.eclipse.jetty.io.ManagedSelector;
import org.eclipse.jetty.io.SocketChannelEndPoint;
import org.eclipse.jetty.util.thread.Scheduler;

/**
 * Closes a connection whose unfinished request has too many headers. Jetty limits the total size of
 * headers but not their number, and keeps about a hundred bytes for each, however short. {@link
 * PublicServer} refuses a finished request with too many headers at once, so that case holds no
 * memory.
 *
 * <p>It counts the lines since the last empty line that start with a name and a colon. Lines of a
 * JSON body are not counted, since their names are quoted.
 */
final class HeaderLimit extends SocketChannelEndPoint {
  static final int MAX_HEADERS = 64;

  /** What the current line has been so far. */
  private enum Line {
    EMPTY,
    NAME,
    OTHER
  }

  private Line line = Line.EMPTY;
  private int headers;

  HeaderLimit(
      SocketChannel channel, ManagedSelector selector, SelectionKey key, Scheduler scheduler) {
    super(channel, selector, key, scheduler);
  }

  @Override
  public int fill(ByteBuffer buffer) throws IOException {
    int filled = super.fill(buffer);
    for (int i = buffer.limit() - filled; i < buffer.limit(); i++) {
      read(buffer.get(i));
    }
    if (headers > MAX_HEADERS) {
      buffer.limit(buffer.position());
      close();
      return -1;
    }
    return filled;
  }

  private void read(byte next) {
    switch (next) {
      case '\r' -> {}
      case '\n' -> {
        headers = line == Line.EMPTY ? 0 : headers;
        line = Line.EMPTY;
      }
      case ':' -> {
        headers += line == Line.OTHER ? 0 : 1;
        line = Line.OTHER;
      }
      case '"' -> line = Line.OTHER;
      default -> line = line == Line.OTHER ? Line.OTHER : Line.NAME;
    }
  }
}
