package dev.confirmd.node.p2p;

import static org.assertj.core.api.Assertions.assertThat;

import dev.confirmd.bitcoin.Frames;
import dev.confirmd.bitcoin.Network;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.bitcoinj.core.ProtocolException;

/**
 * Bytes give the same messages however they are cut up, and a message is parsed or refused in
 * words. No fuzzer could guess a checksum, so the input is also framed as the payload of each
 * command.
 */
public final class FrameFuzz {
  private FrameFuzz() {}

  public static void fuzzerTestOneInput(byte[] input) {
    int piece = input.length == 0 ? 1 : 1 + Byte.toUnsignedInt(input[input.length - 1]);
    assertThat(read(input, piece)).isEqualTo(read(input, Math.max(1, input.length)));

    for (String command : List.of("headers", "inv", "block", "tx", "pong")) {
      assertThat(read(Frames.of(Network.REGTEST, command, input), piece))
          .containsExactly(command + " " + Arrays.hashCode(input));
      try {
        var unused =
            new MessageParser(null, new BlockBuffers(), InstantSource.system())
                .parse(new MessageSerializer.Raw(command, input));
      } catch (IllegalArgumentException | BufferUnderflowException refused) {
        // The connection names the first as it stands, and the second as a malformed message.
      }
    }
  }

  private static List<String> read(byte[] bytes, int piece) {
    FrameReader reader = new FrameReader(Network.REGTEST, new BlockBuffers());
    List<String> found = new ArrayList<>();
    try {
      for (int at = 0; at < bytes.length; at += piece) {
        reader.read(
            ByteBuffer.wrap(bytes, at, Math.min(piece, bytes.length - at)),
            message -> found.add(message.command + " " + Arrays.hashCode(message.serialize())));
      }
    } catch (ProtocolException refused) {
      found.add(refused.getMessage());
    }
    return found;
  }
}
