package dev.confirmd.node.p2p;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.text.Show;
import java.nio.ByteBuffer;
import org.bitcoinj.core.Peer;
import org.bitcoinj.core.PeerAddress;
import org.bitcoinj.core.ProtocolException;
import org.bitcoinj.core.VersionMessage;

/** A bitcoinj peer whose incoming bytes go through a {@link FrameReader}. */
final class BitcoinjPeer extends Peer {
  private final SocketConnection connection;

  BitcoinjPeer(
      Network network, VersionMessage version, PeerAddress address, SocketConnection connection) {
    super(MessageSerializer.parameters(network), version, address, null);
    this.connection = connection;
  }

  @Override
  public int receiveBytes(ByteBuffer in) {
    try {
      connection.frames.read(in, this::process);
      return in.position();
    } catch (ProtocolException e) {
      connection.close(Show.cause(e));
      throw e; // Rethrowing ends the socket's thread.
    }
  }

  private void process(MessageSerializer.Raw raw) {
    try {
      processMessage(MessageSerializer.forBitcoinj(raw));
    } catch (Exception e) {
      throw new ProtocolException(
          "it sent bad data: a malformed or untimely " + raw.command + " message");
    }
  }

  @Override
  public void connectionClosed() {
    super.connectionClosed();
    connection.ended();
  }
}
