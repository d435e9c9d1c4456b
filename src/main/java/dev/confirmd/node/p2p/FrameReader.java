package dev.confirmd.node.p2p;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.confirmd.bitcoin.Network;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.bitcoinj.base.Sha256Hash;
import org.bitcoinj.core.ProtocolException;
import org.jspecify.annotations.Nullable;

/**
 * Splits one connection's bytes into messages. It replaces bitcoinj's reader, which skips any
 * number of bytes in search of the network's magic, accepts messages of 32 MB, and allocates new
 * arrays for each message.
 */
final class FrameReader {
  /** As in Bitcoin Core. */
  static final int MAX_PAYLOAD_BYTES = 4_000_000;

  private static final int COMMAND_AT = 4;
  private static final int SIZE_AT = 16;
  private static final int CHECKSUM_AT = 20;
  private static final int FRAME_BYTES = 24;
  private static final Set<String> ANSWERS = Set.of("block", "headers", "tx");

  /** Any longer message, such as a mempool listing, also counts towards {@link #answerBytes}. */
  private static final int MAX_CHATTER_BYTES = 50_000;

  private final Network network;
  private final BlockBuffers buffers;
  private final MessageDigest sha256 = Sha256Hash.newDigest();
  private final byte[] frame = new byte[FRAME_BYTES];
  private int framed;
  private MessageSerializer.@Nullable Raw message;
  private int filled;
  private final AtomicLong answerBytes = new AtomicLong();

  FrameReader(Network network, BlockBuffers buffers) {
    this.network = network;
    this.buffers = buffers;
  }

  /**
   * Consumes all the bytes, and passes on each message that they complete. A block's payload is a
   * pooled buffer, which may be longer than the message's size.
   *
   * @throws ProtocolException if the bytes are not a valid message
   */
  void read(ByteBuffer in, Consumer<MessageSerializer.Raw> complete) {
    while (in.hasRemaining()) {
      MessageSerializer.Raw open = message != null ? message : readFrame(in);
      if (open == null) {
        return;
      }
      int length = Math.min(in.remaining(), open.size - filled);
      in.get(open.payload, filled, length);
      // Skip the checksum of a block, since its merkle root covers every byte that we use.
      boolean summed = !open.command.equals("block");
      if (summed) {
        sha256.update(open.payload, filled, length);
      }
      filled += length;
      if (ANSWERS.contains(open.command) || open.size > MAX_CHATTER_BYTES) {
        answerBytes.addAndGet(length);
      }
      message = open;
      if (filled == open.size) {
        if (summed
            && !Arrays.equals(
                sha256.digest(sha256.digest()), 0, 4, frame, CHECKSUM_AT, FRAME_BYTES)) {
          throw new ProtocolException("it sent bad data: a message with a wrong checksum");
        }
        message = null;
        framed = 0;
        filled = 0;
        complete.accept(open);
      }
    }
  }

  /** See {@link PeerConnection#answerBytes}. Any thread may call this. */
  long answerBytes() {
    return answerBytes.get();
  }

  /**
   * Reads the message header. Returns the unfilled message, or null if the header is incomplete.
   */
  private MessageSerializer.@Nullable Raw readFrame(ByteBuffer in) {
    int length = Math.min(in.remaining(), FRAME_BYTES - framed);
    in.get(frame, framed, length);
    framed += length;
    ByteBuffer fields = ByteBuffer.wrap(frame);
    if (framed >= COMMAND_AT && fields.getInt(0) != network.magic()) {
      throw new ProtocolException(
          "it does not speak " + network.id() + " P2P; check the node's network and port");
    }
    if (framed < FRAME_BYTES) {
      return null;
    }
    long size = Integer.toUnsignedLong(Integer.reverseBytes(fields.getInt(SIZE_AT)));
    if (size > MAX_PAYLOAD_BYTES) {
      throw new ProtocolException("it sent bad data: a message of " + size + " bytes");
    }
    String command = new String(frame, COMMAND_AT, SIZE_AT - COMMAND_AT, US_ASCII).trim();
    return new MessageSerializer.Raw(
        command,
        command.equals("block") ? buffers.take((int) size) : new byte[(int) size],
        (int) size);
  }
}
