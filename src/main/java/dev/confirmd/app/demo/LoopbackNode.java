package dev.confirmd.app.demo;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.confirmd.bitcoin.Frames;
import dev.confirmd.bitcoin.Header;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.regtest.NodeChain;
import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.text.HostPort;
import java.io.BufferedInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.bitcoinj.base.Sha256Hash;
import org.bitcoinj.core.GetHeadersMessage;
import org.bitcoinj.core.Services;
import org.bitcoinj.core.VersionMessage;
import org.bitcoinj.params.RegTestParams;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Serves a {@link NodeChain} over P2P on loopback, answering in order as Bitcoin Core does. */
public final class LoopbackNode implements AutoCloseable {
  private static final Logger log = LoggerFactory.getLogger(LoopbackNode.class);
  private static final int MAX_PAYLOAD_BYTES = 4_000_000;

  private final Network network;
  private final NodeChain chain;
  private final ServerSocket server;
  private final Set<Socket> connections = ConcurrentHashMap.newKeySet();
  private final Set<Socket> greeted = ConcurrentHashMap.newKeySet();
  private volatile BiFunction<String, byte[], byte[]> framing;

  /** Listens at once. Port 0 takes a free one. */
  public LoopbackNode(Network network, NodeChain chain, int port) throws IOException {
    this.network = network;
    this.chain = chain;
    this.framing = (command, payload) -> Frames.of(network, command, payload);
    this.server = new ServerSocket(port, 0, InetAddress.getLoopbackAddress());
    inBackground(this::acceptAll);
  }

  public HostPort address() {
    return new HostPort(server.getInetAddress().getHostAddress(), server.getLocalPort());
  }

  /** Replaces the framing of outgoing messages, so that tests can make the node misbehave. */
  public void frameWith(BiFunction<String, byte[], byte[]> newFraming) {
    framing = newFraming;
  }

  /** Mines a block and announces it. */
  public Header mine(Instant time, RawTx... transactions) {
    Header header = chain.mine(time, List.of(transactions));
    announce(List.of(header));
    return header;
  }

  public void announce(List<Header> headers) {
    sendToAll("headers", headersPayload(headers));
  }

  /** Takes a transaction into the mempool and announces it. */
  public void relay(RawTx tx) {
    chain.accept(tx);
    sendToAll("inv", Frames.inventory(Frames.INVENTORY_TX, List.of(tx.txid())));
  }

  public void sendToAll(String command, byte[] payload) {
    for (Socket socket : greeted) {
      try {
        send(socket, command, payload);
      } catch (IOException e) {
        log.debug("The built-in node lost a connection", e);
      }
    }
  }

  private void acceptAll() throws IOException {
    while (!server.isClosed()) {
      Socket socket = server.accept();
      connections.add(socket);
      inBackground(() -> serve(socket));
    }
  }

  private void serve(Socket socket) throws IOException {
    try (socket) {
      socket.setTcpNoDelay(true);
      DataInputStream in = new DataInputStream(new BufferedInputStream(socket.getInputStream()));
      while (!server.isClosed() && in.readInt() == network.magic()) {
        String command = new String(in.readNBytes(12), US_ASCII).trim();
        int size = Integer.reverseBytes(in.readInt());
        in.skipNBytes(4);
        if (size < 0 || size > MAX_PAYLOAD_BYTES) {
          return;
        }
        answer(socket, command, in.readNBytes(size));
      }
    } finally {
      greeted.remove(socket);
      connections.remove(socket);
    }
  }

  private void answer(Socket socket, String command, byte[] payload) throws IOException {
    switch (command) {
      case "version" -> {
        VersionMessage version = new VersionMessage(RegTestParams.get(), chain.height());
        version.localServices =
            Services.of(Services.NODE_NETWORK | Services.NODE_WITNESS | Services.NODE_BLOOM);
        version.subVer = "/confirmd-demo/";
        send(socket, "version", version.serialize());
        send(socket, "verack", new byte[0]);
      }
      case "verack" -> greeted.add(socket);
      case "ping" -> send(socket, "pong", payload);
      case "mempool" -> send(socket, "inv", Frames.inventory(Frames.INVENTORY_TX, chain.mempool()));
      case "getheaders" -> {
        // Under the lock, so that an announcement cannot overtake an answer that is older.
        synchronized (socket) {
          send(
              socket,
              "headers",
              headersPayload(
                  chain.headersAfter(
                      GetHeadersMessage.read(ByteBuffer.wrap(payload)).getLocator().getHashes())));
        }
      }
      case "getdata" -> {
        sendFound(
            socket, "block", Frames.readInventory(payload, Frames.INVENTORY_BLOCK), chain::block);
        sendFound(
            socket,
            "tx",
            Frames.readInventory(payload, Frames.INVENTORY_TX),
            txid -> chain.transaction(txid).map(RawTx::serialize));
      }
      default -> {}
    }
  }

  private void sendFound(
      Socket socket,
      String command,
      List<Sha256Hash> hashes,
      Function<Sha256Hash, Optional<byte[]>> find)
      throws IOException {
    for (byte[] found : hashes.stream().map(find).flatMap(Optional::stream).toList()) {
      send(socket, command, found);
    }
  }

  private void send(Socket socket, String command, byte[] payload) throws IOException {
    synchronized (socket) {
      socket.getOutputStream().write(framing.apply(command, payload));
    }
  }

  private static byte[] headersPayload(List<Header> headers) {
    return Frames.list(
        headers.stream()
            .map(header -> Arrays.copyOf(header.serialize(), Header.BYTES + 1))
            .toList());
  }

  private interface SocketWork {
    void run() throws IOException;
  }

  private static void inBackground(SocketWork work) {
    Thread thread =
        new Thread(
            () -> {
              try {
                work.run();
              } catch (IOException e) {
                log.debug("A socket of the built-in node closed", e);
              }
            },
            "built-in node");
    thread.setDaemon(true);
    thread.start();
  }

  @Override
  public void close() throws IOException {
    server.close();
    for (Socket socket : connections) {
      socket.close();
    }
  }
}
