package dev.confirmd.node.p2p;

import dev.confirmd.text.HostPort;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.UnknownHostException;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * The target of one connection attempt.
 *
 * @param address unresolved if the proxy is to resolve it
 */
record Destination(InetSocketAddress address, Proxy proxy) {
  /**
   * Resolves a peer. If its name has several addresses, as localhost does, each failure moves on to
   * the next address.
   */
  static Destination of(HostPort peer, @Nullable HostPort socks, int failures)
      throws UnknownHostException {
    if (socks == null || !peer.isOnion()) {
      return new Destination(resolve(peer, failures), Proxy.NO_PROXY);
    }
    return new Destination(
        InetSocketAddress.createUnresolved(peer.host(), peer.port()),
        new Proxy(Proxy.Type.SOCKS, resolve(socks, failures)));
  }

  /** Resolves the name on every attempt, because containers change address. */
  private static InetSocketAddress resolve(HostPort name, int failures)
      throws UnknownHostException {
    InetAddress[] hosts = InetAddress.getAllByName(name.host());
    return new InetSocketAddress(hosts[Math.floorMod(failures, hosts.length)], name.port());
  }

  boolean isProxied() {
    return address.isUnresolved();
  }

  /** The address that the socket connects to: the proxy if there is one, or else the peer. */
  InetSocketAddress firstHop() {
    return isProxied() ? (InetSocketAddress) proxy.address() : address;
  }

  /** Tor may take a while to build its circuits. */
  Duration connectTimeout() {
    return Duration.ofSeconds(isProxied() ? 60 : 3);
  }
}
