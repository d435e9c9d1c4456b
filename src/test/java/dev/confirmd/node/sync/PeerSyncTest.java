package dev.confirmd.node.sync;

import static dev.confirmd.testing.MemoryTree.minute;
import static org.assertj.core.api.Assertions.assertThat;
import static org.mockito.ArgumentMatchers.any;
import static org.mockito.ArgumentMatchers.anyInt;
import static org.mockito.ArgumentMatchers.argThat;
import static org.mockito.Mockito.clearInvocations;
import static org.mockito.Mockito.inOrder;
import static org.mockito.Mockito.mock;
import static org.mockito.Mockito.never;
import static org.mockito.Mockito.verify;
import static org.mockito.Mockito.when;

import dev.confirmd.bitcoin.Block;
import dev.confirmd.bitcoin.Header;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.regtest.NodeChain;
import dev.confirmd.ledger.chain.HeaderTree;
import dev.confirmd.ledger.chain.ScanStart;
import dev.confirmd.node.p2p.PeerConnection;
import dev.confirmd.node.p2p.PeerEvent;
import dev.confirmd.node.p2p.PeerTiming;
import dev.confirmd.testing.MemoryTree;
import java.time.Instant;
import java.util.List;
import org.bitcoinj.base.Sha256Hash;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.mockito.InOrder;

/** A connection that does only what each test has it do. It starts in sync, at height 1. */
class PeerSyncTest {
  private final PeerConnection connection = mock(PeerConnection.class);
  private final ChainListener listener = mock(ChainListener.class);
  private final NodeChain chain = new NodeChain();
  private final HeaderTree tree = MemoryTree.create();
  private Instant now = minute(0);
  private final PeerSync sync =
      new PeerSync(
          new NodeSettings(Network.REGTEST, List.of("node"), false),
          PeerTiming.NORMAL,
          tree,
          new BlockApplier(tree, listener, ScanStart.first(1, now), 0),
          listener,
          () -> now,
          () -> now);

  @BeforeEach
  void connect() {
    when(connection.name()).thenReturn("node");
    Header first = chain.mine(now, List.of());
    sync.handle(new PeerEvent.Up(connection, "/mock/", 1, false, false, false));
    sync.proceed();
    announce(first);
    sync.handle(new PeerEvent.Pong(connection, 1));
    send(first);
    sync.proceed();
    assertThat(sync.isInSync()).isTrue();
    clearInvocations(listener);
  }

  private void announce(Header... headers) {
    sync.handle(new PeerEvent.Headers(connection, List.of(headers), now));
  }

  private void send(Header header) {
    sync.handle(
        new PeerEvent.GotBlock(connection, Block.read(chain.block(header.hash()).orElseThrow())));
  }

  private void pass(int seconds) {
    now = now.plusSeconds(seconds);
    sync.proceed();
  }

  @Test
  void pongsThatAnswerNoPollOfOursKeepNeitherTheSyncNorTheConnection() {
    pass(2);
    verify(connection).ping(2);
    sync.handle(new PeerEvent.Pong(connection, 1));
    sync.handle(new PeerEvent.Pong(connection, 3));

    pass(29);
    assertThat(sync.isInSync()).isFalse();
    verify(connection, never()).close(any());
    pass(2);
    verify(connection).close("it has not answered for 30s");
  }

  @Test
  void aBlockWhoseHeaderWasNeverAnnouncedIsNotApplied() {
    send(chain.mine(now, List.of()));

    verify(listener, never()).connect(any(), any());
    assertThat(tree.tip().height()).isOne();
  }

  @Test
  void whatAConnectionDeliversAfterItsBadHeaderIsIgnored() {
    announce(NodeChain.solve(chain.tip().hash(), Sha256Hash.ZERO_HASH, minute(121)));
    Header honest = chain.mine(now, List.of());
    announce(honest);
    send(honest);

    verify(connection).close(argThat(reason -> reason.startsWith("it sent bad data")));
    verify(listener, never()).connect(any(), any());
    assertThat(sync.isInSync()).isFalse();
  }

  @Test
  void aBranchWhoseBlocksComeBackwardsIsAppliedInOrderAndOnlyThenUndoesTheOldOne() {
    chain.rewind(0);
    Header first = chain.mine(now, List.of());
    Header second = chain.mine(now, List.of());
    announce(first, second);
    send(second);
    verify(listener, never()).rewind(anyInt());

    send(first);
    InOrder order = inOrder(listener);
    order.verify(listener).rewind(0);
    order.verify(listener).connect(argThat(block -> block.header().equals(first)), any());
    order.verify(listener).connect(argThat(block -> block.header().equals(second)), any());
  }
}
