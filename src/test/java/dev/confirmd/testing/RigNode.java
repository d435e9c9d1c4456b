package dev.confirmd.testing;

import static org.assertj.core.api.Assertions.assertThat;

import dev.confirmd.bitcoin.Block;
import dev.confirmd.bitcoin.Header;
import dev.confirmd.bitcoin.Tx;
import dev.confirmd.bitcoin.regtest.NodeChain;
import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.node.p2p.PeerConnection;
import dev.confirmd.node.p2p.PeerEvent;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import org.bitcoinj.base.Sha256Hash;

/** A node of a {@link Rig}. Its messages wait in a queue instead of a socket. */
public final class RigNode {
  public final String name;
  public final NodeChain chain = new NodeChain();
  public final Deque<PeerEvent> queue = new ArrayDeque<>();

  /** What it says of itself. It has every block all the same. */
  public boolean pruned;

  public boolean offersMempool = true;

  /** Bitcoin Core lists its mempool some seconds after it is asked. */
  public boolean listsMempoolAtOnce = true;

  /** It hangs up when it is asked for a block that is stamped before this. */
  public Instant refusesBefore = Instant.EPOCH;

  public int connections;

  /** Each transaction that it was asked for, as often as it was. */
  public final List<Sha256Hash> fetched = new ArrayList<>();

  /** Whether the daemon has a reason to hang up on it. */
  public boolean mayBeDropped;

  private final InstantSource clock;
  private QueueLink connection;

  /** Takes the daemon's clock. */
  public RigNode(String name, InstantSource clock) {
    this.name = name;
    this.clock = clock;
  }

  public boolean isConnected() {
    return connection != null;
  }

  public void connect() {
    connections++;
    connection = new QueueLink();
    queue.add(new PeerEvent.Up(connection, "/rig/", chain.height(), pruned, offersMempool, false));
  }

  public void disconnect() {
    queue.add(new PeerEvent.Down(connection, "it closed the connection"));
    connection = null;
  }

  public void refuse() {
    queue.add(new PeerEvent.Down(new QueueLink(), "connection refused"));
  }

  /** The daemon has gone, with all that it had not read. */
  public void forget() {
    connection = null;
    queue.clear();
  }

  public void announce(List<Header> headers) {
    if (isConnected()) {
      queue.add(new PeerEvent.Headers(connection, headers, clock.instant()));
    }
  }

  public void announceTxs(List<Sha256Hash> txids) {
    if (isConnected()) {
      queue.add(new PeerEvent.Announced(connection, List.of(), txids));
    }
  }

  /** Takes the other's best chain in place of its own, and announces nothing. */
  public void copyChainOf(RigNode other) {
    chain.rewind(0);
    for (Header header : other.chain.headersAfter(List.of())) {
      chain.append(header, other.chain.block(header.hash()).orElseThrow());
    }
  }

  /** As Bitcoin Core does, it serves its mempool and its newest block. */
  private Optional<Tx> transaction(Sha256Hash txid) {
    return chain
        .transaction(txid)
        .map(RawTx::tx)
        .or(
            () ->
                chain.block(chain.tip().hash()).stream()
                    .flatMap(bytes -> Block.read(bytes).transactions().stream())
                    .filter(tx -> tx.txid().equals(txid))
                    .findFirst());
  }

  private final class QueueLink implements PeerConnection {
    @Override
    public String name() {
      return name;
    }

    @Override
    public long answerBytes() {
      return 0;
    }

    @Override
    public void requestHeaders(List<Sha256Hash> locator) {
      answer(new PeerEvent.Headers(this, chain.headersAfter(locator), clock.instant()));
    }

    @Override
    public void ping(long nonce) {
      answer(new PeerEvent.Pong(this, nonce));
    }

    @Override
    public void requestBlocks(List<Sha256Hash> hashes) {
      for (Block block :
          hashes.stream().flatMap(hash -> chain.block(hash).stream()).map(Block::read).toList()) {
        if (equals(connection) && block.header().time().isBefore(refusesBefore)) {
          disconnect();
        }
        answer(new PeerEvent.GotBlock(this, block));
      }
    }

    @Override
    public void requestTransactions(List<Sha256Hash> txids) {
      fetched.addAll(txids);
      txids.forEach(
          txid -> transaction(txid).ifPresent(tx -> answer(new PeerEvent.GotTx(this, tx))));
    }

    @Override
    public void requestMempool() {
      if (listsMempoolAtOnce) {
        answer(new PeerEvent.Announced(this, List.of(), chain.mempool()));
      }
    }

    @Override
    public void close(String reason) {
      assertThat(mayBeDropped).as("dropped an honest peer: " + reason).isTrue();
      if (equals(connection)) {
        disconnect();
      }
    }

    private void answer(PeerEvent event) {
      if (equals(connection)) {
        queue.add(event);
      }
    }
  }
}
