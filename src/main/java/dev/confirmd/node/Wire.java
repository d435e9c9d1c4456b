package dev.confirmd.node;

import dev.confirmd.bitcoin.Frames;
import dev.confirmd.bitcoin.Network;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Set;
import java.util.function.Consumer;
import org.bitcoinj.base.BitcoinNetwork;
import org.bitcoinj.base.Sha256Hash;
import org.bitcoinj.core.BitcoinSerializer;
import org.bitcoinj.core.Message;
import org.bitcoinj.core.ProtocolException;
import org.bitcoinj.params.BitcoinNetworkParams;
import org.bitcoinj.params.MainNetParams;

/**
 * The framing of P2P messages, in place of bitcoinj's. That has no testnet4, skips bytes without
 * end in search of its network's magic, takes messages of 32 MB, and fails on any that it does not
 * know.
 *
 * <p>Only the handshake and pings become bitcoinj's own messages. The rest come out as {@link Raw}.
 */
final class Wire extends BitcoinSerializer {
  /** As in Bitcoin Core. */
  private static final int MAX_PAYLOAD_BYTES = 4_000_000;

  private static final int MAX_HANDSHAKE_BYTES = 1_000;
  private static final int FRAME_BYTES = 24;
  private static final int SIZE_OFFSET = 16;
  private static final Set<String> BITCOINJ_HANDLES = Set.of("version", "verack", "ping");

  /** A message whose checksum is right, not yet parsed. */
  static final class Raw implements Message {
    final String command;
    final byte[] payload;

    Raw(String command, byte[] payload) {
      this.command = command;
      this.payload = payload;
    }

    @Override
    public int messageSize() {
      return payload.length;
    }

    @Override
    public byte[] serialize() {
      return payload;
    }
  }

  private final Network network;
  private final Consumer<String> onFault;

  private Wire(Network network, Consumer<String> onFault) {
    super(BitcoinNetwork.MAINNET);
    this.network = network;
    this.onFault = onFault;
  }

  /**
   * Parameters that make bitcoinj speak on this network. With no chain and no wallet it uses none
   * of them but the serializer.
   *
   * @param onFault told why, before bitcoinj hangs up on bytes that are no message
   */
  static BitcoinNetworkParams parameters(Network spoken, Consumer<String> onFault) {
    return new MainNetParams() {
      @Override
      public BitcoinSerializer getSerializer() {
        return new Wire(spoken, onFault);
      }
    };
  }

  @Override
  public void serialize(Message message, OutputStream out) throws IOException {
    if (message instanceof Raw raw) {
      serialize(raw.command, raw.payload, out);
    } else {
      super.serialize(message, out);
    }
  }

  @Override
  public void serialize(String command, byte[] payload, OutputStream out) throws IOException {
    out.write(Frames.of(network, command, payload));
  }

  @Override
  public void seekPastMagicBytes(ByteBuffer in) {
    if (in.getInt() != network.magic()) {
      throw fault("it does not speak " + network.id() + " P2P; check the node's network and port");
    }
  }

  @Override
  public Message deserialize(ByteBuffer in) {
    int start = in.position();
    seekPastMagicBytes(in);
    if (in.limit() - start < FRAME_BYTES) {
      throw new BufferUnderflowException();
    }
    long size = Integer.toUnsignedLong(Integer.reverseBytes(in.getInt(start + SIZE_OFFSET)));
    if (size > MAX_PAYLOAD_BYTES) {
      throw fault("it sent bad data: a message of " + size + " bytes");
    }
    return deserializePayload(new BitcoinPacketHeader(in), in);
  }

  @Override
  public Message deserializePayload(BitcoinPacketHeader frame, ByteBuffer in) {
    if (in.remaining() < frame.size) {
      throw new BufferUnderflowException();
    }
    if (BITCOINJ_HANDLES.contains(frame.command) && frame.size <= MAX_HANDSHAKE_BYTES) {
      return super.deserializePayload(frame, in);
    }
    byte[] payload = new byte[frame.size];
    in.get(payload);
    if (!Arrays.equals(Sha256Hash.hashTwice(payload), 0, 4, frame.checksum, 0, 4)) {
      throw fault("it sent bad data: a message with a wrong checksum");
    }
    return new Raw(frame.command, payload);
  }

  private RuntimeException fault(String reason) {
    onFault.accept(reason);
    return new ProtocolException(reason);
  }
}
