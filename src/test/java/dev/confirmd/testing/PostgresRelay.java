package dev.confirmd.testing;

import com.google.common.primitives.Ints;
import dev.confirmd.text.HostPort;
import java.io.BufferedInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Stands between confirmd and a PostgreSQL on loopback, as a network does. It delays each answer,
 * and counts from the server's own messages what has been asked.
 */
public final class PostgresRelay implements AutoCloseable {
  /** What the server has answered so far, without the leader's heartbeats. */
  public record Counts(long statements, long roundTrips) {
    public Counts minus(Counts earlier) {
      return new Counts(statements - earlier.statements, roundTrips - earlier.roundTrips);
    }
  }

  // The types of message, from "Message Formats" in PostgreSQL's manual.
  private static final int COMMAND_COMPLETE = 'C';
  private static final int EMPTY_QUERY = 'I';
  private static final int READY_FOR_QUERY = 'Z';

  private final ServerSocket listener = new ServerSocket(0, 0, InetAddress.getLoopbackAddress());
  private final ExecutorService threads = Executors.newCachedThreadPool();
  private final List<Socket> sockets = new CopyOnWriteArrayList<>();
  private final AtomicLong statements = new AtomicLong();
  private final AtomicLong roundTrips = new AtomicLong();
  private final Duration delay;

  public PostgresRelay(PostgresServer server, Duration delay) throws IOException {
    this.delay = delay;
    int port = HostPort.parse(server.address(), 0).port();
    var unused =
        threads.submit(
            () -> {
              while (true) {
                Socket client = listener.accept();
                Socket database = new Socket(InetAddress.getLoopbackAddress(), port);
                client.setTcpNoDelay(true);
                database.setTcpNoDelay(true);
                sockets.addAll(List.of(client, database));
                threads.execute(() -> passRequests(client, database));
                threads.execute(() -> passAnswers(database, client));
              }
            });
  }

  private static void passRequests(Socket client, Socket database) {
    byte[] buffer = new byte[1 << 16];
    try (database) {
      for (int length; (length = client.getInputStream().read(buffer)) > 0; ) {
        database.getOutputStream().write(buffer, 0, length);
      }
    } catch (IOException closed) {
      // Either end may go first.
    }
  }

  /**
   * Each part of an answer is delayed from its own arrival, so that a long answer is not delayed
   * many times over.
   */
  private void passAnswers(Socket database, Socket client) {
    ScheduledExecutorService line = Executors.newSingleThreadScheduledExecutor();
    try (client) {
      DataInputStream in =
          new DataInputStream(new BufferedInputStream(database.getInputStream(), 1 << 16));
      ByteArrayOutputStream part = new ByteArrayOutputStream();
      for (int previous = 0, type; (type = in.read()) >= 0; previous = type) {
        int length = in.readInt();
        part.write(type);
        part.writeBytes(Ints.toByteArray(length));
        part.writeBytes(in.readNBytes(length - Integer.BYTES));
        statements.addAndGet(type == COMMAND_COMPLETE ? 1 : 0);
        roundTrips.addAndGet(type == READY_FOR_QUERY && previous != EMPTY_QUERY ? 1 : 0);
        if (type == READY_FOR_QUERY || part.size() > 1 << 16 || in.available() == 0) {
          byte[] bytes = part.toByteArray();
          part.reset();
          var unused =
              line.schedule(
                  () -> {
                    client.getOutputStream().write(bytes);
                    return true;
                  },
                  delay.toNanos(),
                  TimeUnit.NANOSECONDS);
        }
      }
    } catch (IOException closed) {
      // Either end may go first.
    } finally {
      line.shutdownNow();
    }
  }

  public Counts counts() {
    return new Counts(statements.get(), roundTrips.get());
  }

  /** The URL of a database. It turns TLS off, since the relay must read the messages. */
  public String url(String database) {
    return "jdbc:postgresql://127.0.0.1:"
        + listener.getLocalPort()
        + "/"
        + database
        + "?sslmode=disable";
  }

  @Override
  public void close() throws IOException {
    listener.close();
    for (Socket socket : sockets) {
      socket.close();
    }
    threads.shutdownNow();
  }
}
