package dev.confirmd.node.p2p;

import static java.util.Objects.requireNonNull;

import dev.confirmd.bitcoin.Frames;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.text.Show;
import java.time.InstantSource;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicReference;
import org.bitcoinj.base.Sha256Hash;
import org.bitcoinj.core.BlockLocator;
import org.bitcoinj.core.GetHeadersMessage;
import org.bitcoinj.core.Message;
import org.bitcoinj.core.Peer;
import org.bitcoinj.core.Ping;
import org.bitcoinj.core.ProtocolVersion;
import org.bitcoinj.core.Services;
import org.bitcoinj.core.VersionMessage;
import org.bitcoinj.utils.Threading;
import org.jspecify.annotations.Nullable;

/**
 * One connection attempt to one node. The socket's thread reads, and the peer's dialler thread
 * writes, so a node that stops reading blocks no other thread.
 */
final class SocketConnection implements PeerConnection {
  private static final int MAX_UNSENT = 2_000;
  private static final Message WAKE_UP = new MessageSerializer.Raw("", new byte[0]);

  private final BlockBuffers buffers = new BlockBuffers();
  final FrameReader frames;

  private final String name;
  private final Network network;
  private final PeerEventQueue events;
  private final MessageParser parser;
  private final BlockingQueue<Message> unsent = new LinkedBlockingQueue<>(MAX_UNSENT);
  private final AtomicReference<@Nullable String> reason = new AtomicReference<>();
  private final CountDownLatch ended = new CountDownLatch(1);
  private volatile @Nullable Peer peer;
  private volatile boolean up;

  /**
   * Blocks are parsed only when they leave the queue, so later messages may already be queued
   * behind a bad block. This flag discards them.
   */
  private volatile boolean sentBadData;

  SocketConnection(String name, Network network, PeerEventQueue events, InstantSource clock) {
    this.name = name;
    this.network = network;
    this.frames = new FrameReader(network, buffers);
    this.events = events;
    this.parser = new MessageParser(this, buffers, clock);
  }

  /** Starts to listen to a peer that has not yet been dialled. */
  void attach(Peer newPeer) {
    peer = newPeer;
    newPeer.addConnectedEventListener(
        Threading.SAME_THREAD, (unused, count) -> greeted(newPeer.getPeerVersionMessage()));
    newPeer.addPreMessageReceivedEventListener(
        Threading.SAME_THREAD, (unused, message) -> intercept(message));
  }

  /** Writes queued messages until the connection ends. Returns whether the handshake completed. */
  boolean writeUntilEnded() throws InterruptedException {
    while (ended.getCount() > 0) {
      Message message = unsent.take();
      if (!message.equals(WAKE_UP)) {
        var unused = requireNonNull(peer).sendMessage(message); // A failure closes the socket.
      }
    }
    return up;
  }

  /**
   * Called after the socket's thread has delivered its last message, or if no socket was opened.
   */
  void ended() {
    noteReason(
        up
            ? "it closed the connection"
            : "it did not complete the handshake; check that it is a "
                + network.id()
                + " node"
                + (network == Network.SIGNET ? " (custom signets are not supported)" : "")
                + ", that this is its P2P port, and that it has room for an inbound connection (maxconnections above 11)");
    ended.countDown();
    unsent.clear();
    unsent.offer(WAKE_UP);
  }

  /** Keeps the first reason given for the end of the connection. */
  void noteReason(String why) {
    reason.compareAndSet(null, why);
  }

  PeerEvent.Down down() {
    return new PeerEvent.Down(this, requireNonNull(reason.get()));
  }

  private void greeted(VersionMessage version) {
    Optional<String> objection =
        OtherChains.objectionTo(network, version.services().bits(), Show.oneLine(version.subVer));
    if (objection.isPresent()) {
      close(objection.get());
      return;
    }
    up = true;
    send(new MessageSerializer.Raw("sendheaders", new byte[0]));
    Services services = version.services();
    int height = (int) Math.min(version.bestHeight, Integer.MAX_VALUE);
    events.put(
        new PeerEvent.Up(
            this,
            Show.oneLine(version.subVer),
            height,
            !services.has(Services.NODE_NETWORK),
            services.has(Services.NODE_BLOOM),
            !version.relayTxesBeforeFilter));
  }

  /**
   * Passes only the handshake and pings on to bitcoinj, which would otherwise request blocks
   * itself.
   */
  private @Nullable Message intercept(Message message) {
    if (!(message instanceof MessageSerializer.Raw raw)) {
      return message;
    }
    if (up && reason.get() == null) {
      if (raw.command.equals("block")) {
        events.putMessage(() -> parseOrHangUp(raw), raw.size);
      } else {
        parseOrHangUp(raw)
            .ifPresent(
                event ->
                    events.putMessage(
                        () -> Optional.of(event).filter(unused -> !sentBadData), raw.size));
      }
    }
    return null;
  }

  private Optional<PeerEvent> parseOrHangUp(MessageSerializer.Raw message) {
    try {
      return sentBadData ? Optional.empty() : parser.parse(message);
    } catch (RuntimeException e) {
      sentBadData = true;
      close(
          "it sent bad data: "
              + (e instanceof IllegalArgumentException
                  ? Show.cause(e)
                  : "a malformed " + message.command + " message"));
      return Optional.empty();
    }
  }

  @Override
  public String name() {
    return name;
  }

  @Override
  public long answerBytes() {
    return frames.answerBytes();
  }

  @Override
  public void requestHeaders(List<Sha256Hash> locator) {
    send(
        new GetHeadersMessage(
            ProtocolVersion.CURRENT.intValue(), new BlockLocator(locator), Sha256Hash.ZERO_HASH));
  }

  @Override
  public void ping(long nonce) {
    send(Ping.of(nonce));
  }

  /** Requests blocks with witnesses, since a node can send those straight from its disk. */
  @Override
  public void requestBlocks(List<Sha256Hash> hashes) {
    send(
        new MessageSerializer.Raw(
            "getdata",
            Frames.inventory(Frames.INVENTORY_BLOCK | Frames.INVENTORY_WITNESS_FLAG, hashes)));
  }

  @Override
  public void requestTransactions(List<Sha256Hash> txids) {
    send(new MessageSerializer.Raw("getdata", Frames.inventory(Frames.INVENTORY_TX, txids)));
  }

  @Override
  public void requestMempool() {
    send(new MessageSerializer.Raw("mempool", new byte[0]));
  }

  @Override
  public void close(String why) {
    noteReason(why);
    Peer open = peer;
    if (open != null) {
      open.close();
    }
  }

  private void send(Message message) {
    if (!unsent.offer(message)) {
      close("it has stopped reading");
    }
  }
}
