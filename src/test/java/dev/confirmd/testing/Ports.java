package dev.confirmd.testing;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

/**
 * Ports on loopback for servers that cannot be told to bind port 0, or must keep their port across
 * a restart.
 */
public final class Ports {
  private static final List<Socket> RESERVATIONS = new CopyOnWriteArrayList<>();

  private Ports() {}

  /**
   * Binds port 0, and keeps the socket without listening on it. The system then gives that port to
   * no one else, and refuses connections to it. A server can still listen on it by naming it with
   * {@code SO_REUSEADDR}, as all of those in the tests do.
   */
  public static int reserve() throws IOException {
    Socket socket = new Socket();
    socket.setReuseAddress(true);
    socket.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
    RESERVATIONS.add(socket);
    return socket.getLocalPort();
  }
}
