package dev.confirmd.node.p2p;

import dev.confirmd.text.Show;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.SocketAddress;
import java.util.Locale;
import java.util.function.Supplier;
import javax.net.SocketFactory;

/**
 * Creates sockets that connect to the current attempt's {@link Destination}, and that record why a
 * connection failed, which bitcoinj would only log.
 */
final class ReportingSockets extends SocketFactory {
  private final Supplier<ManualPeerGroup.Attempt> owner;

  ReportingSockets(Supplier<ManualPeerGroup.Attempt> owner) {
    this.owner = owner;
  }

  @Override
  public Socket createSocket() {
    SocketConnection connection = owner.get().connection();
    Destination destination = owner.get().destination();
    return new Socket(destination.proxy()) {
      @Override
      public void connect(SocketAddress address, int timeoutMillis) throws IOException {
        try {
          super.connect(destination.address(), (int) destination.connectTimeout().toMillis());
          setTcpNoDelay(true);
        } catch (IOException e) {
          connection.noteReason(
              Show.cause(e).toLowerCase(Locale.ROOT)
                  + (destination.isProxied()
                      ? "; check that Tor is running at the proxy's address, and that the node's onion service is up"
                      : "; check that the node is running and listens there"));
          throw e;
        }
      }
    };
  }

  @Override
  public Socket createSocket(String host, int port) {
    throw onlyUnconnected();
  }

  @Override
  public Socket createSocket(String host, int port, InetAddress localHost, int localPort) {
    throw onlyUnconnected();
  }

  @Override
  public Socket createSocket(InetAddress host, int port) {
    throw onlyUnconnected();
  }

  @Override
  public Socket createSocket(InetAddress host, int port, InetAddress localHost, int localPort) {
    throw onlyUnconnected();
  }

  private static UnsupportedOperationException onlyUnconnected() {
    return new UnsupportedOperationException("bitcoinj connects its sockets itself");
  }
}
