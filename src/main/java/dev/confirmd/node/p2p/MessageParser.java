package dev.confirmd.node.p2p;

import dev.confirmd.bitcoin.Block;
import dev.confirmd.bitcoin.Frames;
import dev.confirmd.bitcoin.Header;
import dev.confirmd.bitcoin.Tx;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Turns one connection's messages into events. Its clock dates the arrival of headers. */
record MessageParser(PeerConnection connection, BlockBuffers buffers, InstantSource clock) {
  /**
   * Returns empty for a message that confirmd ignores, and throws {@link RuntimeException} for bad
   * data.
   */
  Optional<PeerEvent> parse(MessageSerializer.Raw message) {
    ByteBuffer in = ByteBuffer.wrap(message.payload);
    return Optional.ofNullable(
        switch (message.command) {
          case "headers" -> new PeerEvent.Headers(connection, readHeaders(in), clock.instant());
          case "inv" ->
              new PeerEvent.Announced(
                  connection,
                  Frames.readInventory(message.payload, Frames.INVENTORY_BLOCK),
                  Frames.readInventory(message.payload, Frames.INVENTORY_TX));
          case "block" ->
              new PeerEvent.GotBlock(
                  connection, Block.read(message.payload, message.size, buffers::giveBack));
          case "tx" -> new PeerEvent.GotTx(connection, Tx.read(message.payload));
          case "pong" ->
              new PeerEvent.Pong(connection, in.order(ByteOrder.LITTLE_ENDIAN).getLong());
          default -> null;
        });
  }

  private static List<Header> readHeaders(ByteBuffer in) {
    List<Header> headers = new ArrayList<>();
    for (int left = Frames.readCount(in, PeerEvent.Headers.FULL); left > 0; left--) {
      headers.add(Header.read(in));
      Frames.readCount(in, 0);
    }
    return headers;
  }
}
