package dev.confirmd.bench;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.confirmd.bitcoin.Frames;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.testing.Core;
import dev.confirmd.text.HostPort;
import java.io.BufferedInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.List;
import org.bitcoinj.base.Sha256Hash;
import org.bitcoinj.core.VersionMessage;
import org.bitcoinj.params.RegTestParams;

/** A P2P client that only reads messages and checks their checksums. */
final class BareClient implements AutoCloseable {
  private final Socket socket = new Socket();
  private final DataInputStream in;
  private final byte[] payload = new byte[4_000_000];
  private final MessageDigest sha256 = Sha256Hash.newDigest();

  BareClient(Core core) throws IOException {
    HostPort address = HostPort.parse(core.address(), 0);
    socket.connect(new InetSocketAddress(address.host(), address.port()));
    socket.setTcpNoDelay(true);
    in = new DataInputStream(new BufferedInputStream(socket.getInputStream()));
    send("version", new VersionMessage(RegTestParams.get(), 0).serialize());
    await("verack");
    send("verack", new byte[0]);
  }

  private void send(String command, byte[] message) throws IOException {
    socket.getOutputStream().write(Frames.of(Network.REGTEST, command, message));
  }

  /** Reads up to a message of one of these kinds, and returns its size. */
  @CanIgnoreReturnValue
  int await(String... commands) throws IOException {
    while (true) {
      in.skipNBytes(4);
      String command = new String(in.readNBytes(12), US_ASCII).trim();
      int size = Integer.reverseBytes(in.readInt());
      byte[] checksum = in.readNBytes(4);
      in.readFully(payload, 0, size);
      sha256.update(payload, 0, size);
      assertThat(sha256.digest(sha256.digest())).startsWith(checksum);
      if (command.equals("ping")) {
        send("pong", Arrays.copyOf(payload, size));
      } else if (List.of(commands).contains(command)) {
        return size;
      }
    }
  }

  /** Returns the bytes that came. */
  @CanIgnoreReturnValue
  long download(List<Sha256Hash> blocks) throws IOException {
    send(
        "getdata",
        Frames.inventory(Frames.INVENTORY_BLOCK | Frames.INVENTORY_WITNESS_FLAG, blocks));
    long bytes = 0;
    for (int i = 0; i < blocks.size(); i++) {
      bytes += await("block");
    }
    return bytes;
  }

  @Override
  public void close() throws IOException {
    socket.close();
  }
}
