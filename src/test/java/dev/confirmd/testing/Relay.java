package dev.confirmd.testing;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.confirmd.text.HostPort;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import javax.net.ssl.SSLContext;

/**
 * Passes connections on to a node on loopback: as a slow line, a SOCKS5 proxy or the end of TLS.
 */
public final class Relay implements AutoCloseable {
  private final ServerSocket server;
  private final ExecutorService threads = Executors.newCachedThreadPool();
  private final List<Socket> sockets = new CopyOnWriteArrayList<>();
  private final List<String> asked = new CopyOnWriteArrayList<>();
  private final ByteArrayOutputStream sent = new ByteArrayOutputStream();
  private volatile int bytesPerTenth = 1 << 16;

  public Relay(Object node, boolean socks) throws IOException {
    this(new ServerSocket(0, 0, InetAddress.getLoopbackAddress()), node, socks);
  }

  /** One that speaks TLS to its clients. */
  public static Relay endingTls(SSLContext tls, Object node) throws IOException {
    return new Relay(
        tls.getServerSocketFactory().createServerSocket(0, 0, InetAddress.getLoopbackAddress()),
        node,
        false);
  }

  private Relay(ServerSocket server, Object node, boolean socks) {
    this.server = server;
    int port = HostPort.parse(node.toString(), 0).port();
    var unused =
        threads.submit(
            () -> {
              while (true) {
                Socket client = server.accept();
                asked.add(socks ? readSocksRequest(client) : "");
                Socket other = new Socket(InetAddress.getLoopbackAddress(), port);
                sockets.addAll(List.of(client, other));
                threads.execute(() -> copy(client, other, true));
                threads.execute(() -> copy(other, client, false));
              }
            });
  }

  /** As RFC 1928 has it, with no authentication, and for a name alone. */
  private static String readSocksRequest(Socket client) throws IOException {
    DataInputStream in = new DataInputStream(client.getInputStream());
    assertThat(in.read()).isEqualTo(5);
    assertThat(in.readNBytes(in.read())).contains(0);
    client.getOutputStream().write(new byte[] {5, 0});
    assertThat(in.readNBytes(4)).containsExactly(5, 1, 0, 3);
    String target = new String(in.readNBytes(in.read()), US_ASCII) + ":" + in.readUnsignedShort();
    client.getOutputStream().write(new byte[] {5, 0, 0, 1, 0, 0, 0, 0, 0, 0});
    return target;
  }

  private void copy(Socket from, Socket to, boolean toNode) {
    byte[] buffer = new byte[1 << 16];
    try (from;
        to) {
      for (int length;
          (length = from.getInputStream().read(buffer, 0, toNode ? buffer.length : bytesPerTenth))
              > 0; ) {
        if (toNode) {
          sent.write(buffer, 0, length);
        }
        to.getOutputStream().write(buffer, 0, length);
        if (!toNode && length >= bytesPerTenth) {
          Uninterruptibles.sleepUninterruptibly(100, TimeUnit.MILLISECONDS);
        }
      }
    } catch (IOException closed) {
      // Either end may go first.
    }
  }

  /** Of what the node sends. */
  public void limitTo(int bytesPerSecond) {
    bytesPerTenth = bytesPerSecond / 10;
  }

  public String address() {
    return "127.0.0.1:" + server.getLocalPort();
  }

  /** One for each connection: where it asked to go, if this is a proxy. */
  public List<String> connections() {
    return List.copyOf(asked);
  }

  /** All that went to the node, in which the names of the messages can be read. */
  public String sent() {
    return sent.toString(US_ASCII);
  }

  @Override
  public void close() throws IOException {
    server.close();
    for (Socket socket : sockets) {
      socket.close();
    }
    threads.shutdownNow();
  }
}
