package dev.confirmd.node;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.text.Show;
import java.nio.ByteBuffer;
import org.bitcoinj.core.Peer;
import org.bitcoinj.core.PeerAddress;
import org.bitcoinj.core.ProtocolException;
import org.bitcoinj.core.VersionMessage;

/** A bitcoinj peer whose incoming bytes go through a {@link FrameReader}. */
final class FramedPeer extends Peer {
  private final Connection connection;
  private final FrameReader frames;

  FramedPeer(Network network, VersionMessage version, PeerAddress address, Connection connection) {
    super(Wire.parameters(network), version, address, null);
    this.connection = connection;
    this.frames = new FrameReader(network, connection.buffers);
  }

  @Override
  public int receiveBytes(ByteBuffer in) {
    try {
      frames.read(in, this::process);
      return in.position();
    } catch (ProtocolException e) {
      connection.close(Show.cause(e));
      throw e; // Which ends the socket's thread.
    }
  }

  private void process(Wire.Raw raw) {
    try {
      processMessage(Wire.forBitcoinj(raw));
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
