package dev.confirmd.bench;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.Socket;
import java.net.URI;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;

/** Checkout pages that stay open, and each ask again as page.js does. One thread plays them all. */
final class OpenPages implements AutoCloseable {
  private static final Duration POLL = Duration.ofSeconds(3);

  private final List<Socket> sockets = new ArrayList<>();
  private final ScheduledExecutorService thread = Executors.newSingleThreadScheduledExecutor();
  private final List<Future<?>> pages = new ArrayList<>();
  private final AtomicLong answers = new AtomicLong();
  private final Set<Socket> asked = new HashSet<>();

  OpenPages(List<URI> links) throws IOException {
    byte[] buffer = new byte[1 << 16];
    for (URI link : links) {
      Socket socket = new Socket(link.getHost(), link.getPort());
      sockets.add(socket);
      byte[] request =
          ("GET " + link.getPath() + " HTTP/1.1\r\nHost: shop\r\n\r\n").getBytes(UTF_8);
      pages.add(
          thread.scheduleAtFixedRate(
              () -> ask(socket, request, buffer),
              POLL.toMillis() * sockets.size() / links.size(),
              POLL.toMillis(),
              TimeUnit.MILLISECONDS));
    }
  }

  /** It takes the answer to the last request, and asks again only if that has come. */
  private void ask(Socket socket, byte[] request, byte[] buffer) {
    try {
      if (asked.add(socket)) {
        socket.getOutputStream().write(request);
      } else if (socket.getInputStream().available() > 0) {
        assertThat(new String(buffer, 0, socket.getInputStream().read(buffer), UTF_8))
            .startsWith("HTTP/1.1 200");
        answers.incrementAndGet();
        socket.getOutputStream().write(request);
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  long answers() {
    assertThat(pages).as("no page has failed").noneMatch(Future::isDone);
    return answers.get();
  }

  @Override
  public void close() throws IOException {
    thread.shutdownNow();
    for (Socket socket : sockets) {
      socket.close();
    }
  }
}
