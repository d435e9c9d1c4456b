package dev.confirmd.node.p2p;

import dev.confirmd.bitcoin.Frames;
import dev.confirmd.bitcoin.Network;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;
import org.bitcoinj.base.BitcoinNetwork;
import org.bitcoinj.core.BitcoinSerializer;
import org.bitcoinj.core.Message;
import org.bitcoinj.core.Ping;
import org.bitcoinj.core.SendAddrV2Message;
import org.bitcoinj.core.VersionAck;
import org.bitcoinj.core.VersionMessage;
import org.bitcoinj.params.BitcoinNetworkParams;
import org.bitcoinj.params.MainNetParams;

/**
 * Lets bitcoinj write messages for any network, since it does not support testnet4.
 *
 * <p>Only the handshake and pings use bitcoinj's message classes. All other messages are sent and
 * received as {@link Raw}.
 */
final class MessageSerializer extends BitcoinSerializer {
  private static final int MAX_HANDSHAKE_BYTES = 1_000;

  /** An unparsed message, held in the first {@code size} bytes of {@code payload}. */
  static final class Raw implements Message {
    final String command;
    final byte[] payload;
    final int size;

    Raw(String command, byte[] payload) {
      this(command, payload, payload.length);
    }

    Raw(String command, byte[] payload, int size) {
      this.command = command;
      this.payload = payload;
      this.size = size;
    }

    @Override
    public int messageSize() {
      return size;
    }

    @Override
    public byte[] serialize() {
      return Arrays.copyOf(payload, size);
    }
  }

  private final Network network;

  private MessageSerializer(Network network) {
    super(BitcoinNetwork.MAINNET);
    this.network = network;
  }

  /** With no chain and no wallet, bitcoinj uses none of these parameters but the serializer. */
  static BitcoinNetworkParams parameters(Network spoken) {
    return new MainNetParams() {
      @Override
      public BitcoinSerializer getSerializer() {
        return new MessageSerializer(spoken);
      }
    };
  }

  /** Parses a handshake or ping message for bitcoinj, and returns any other message unchanged. */
  static Message forBitcoinj(Raw raw) {
    return switch (raw.size <= MAX_HANDSHAKE_BYTES ? raw.command : "") {
      case "version" -> VersionMessage.read(ByteBuffer.wrap(raw.payload));
      case "verack" -> new VersionAck();
      case "ping" -> Ping.read(ByteBuffer.wrap(raw.payload));
      default -> raw;
    };
  }

  @Override
  public void serialize(Message message, OutputStream out) throws IOException {
    if (message instanceof Raw raw) {
      serialize(raw.command, raw.serialize(), out);
    } else if (!(message instanceof SendAddrV2Message)) {
      // sendaddrv2 is left out: it is too new for the protocol version that bitcoinj announces,
      // and btcd disconnects on it.
      super.serialize(message, out);
    }
  }

  @Override
  public void serialize(String command, byte[] payload, OutputStream out) throws IOException {
    out.write(Frames.of(network, command, payload));
  }
}
