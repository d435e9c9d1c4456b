package dev.confirmd.engine.step;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.mockito.ArgumentMatchers.any;
import static org.mockito.ArgumentMatchers.argThat;
import static org.mockito.Mockito.doThrow;
import static org.mockito.Mockito.mock;
import static org.mockito.Mockito.never;
import static org.mockito.Mockito.verify;
import static org.mockito.Mockito.when;

import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.engine.commands.CommandQueue;
import dev.confirmd.ledger.payment.PaymentState;
import dev.confirmd.node.p2p.PeerEventQueue;
import dev.confirmd.store.Store;
import dev.confirmd.store.Stores;
import dev.confirmd.store.db.StoreFailure;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.Rig;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The block that makes a payment safe meets a store that fails, and one that does not. */
class StateLoopTest {
  private static final RawTx PAY = Coins.payment(1, 250_000);
  private static final String NEVER = "no statement";

  private final StepListener listener = mock(StepListener.class);
  private String failing = NEVER;
  private Rig rig;
  private StateLoop loop;

  @BeforeEach
  void mineTheBlock(@TempDir Path folder) throws InterruptedException {
    String webhook =
        "webhooks: [{url: 'http://127.0.0.1:1', secret: whsec_" + "A".repeat(32) + "}]";
    rig = new Rig(Rig.config(folder, webhook), Stores.failingAt(() -> failing));
    rig.mineQuickly(3, PAY);
    rig.pass(Duration.ofMinutes(1));
    rig.announce(List.of(rig.chain.mine(rig.now, List.of())));

    PeerEventQueue peers = mock(PeerEventQueue.class);
    when(peers.poll(any()))
        .thenAnswer(
            unused -> {
              if (rig.node.queue.isEmpty()) {
                loop.stop();
              }
              return rig.node.queue.poll();
            });
    loop =
        new StateLoop(
            rig.engine,
            rig.store,
            peers,
            new CommandQueue(() -> {}),
            List.of(listener),
            Duration.ofMinutes(1));
  }

  @AfterEach
  void close() {
    rig.store.close();
  }

  /** The tip's height, the payment's state, and how many events and deliveries there are. */
  private List<Object> stored() {
    Store.Tables tables = rig.store.tables();
    return List.of(
        tables.blocks().tip().orElseThrow().height(),
        tables.payments().find(PAY.output(0)).orElseThrow().state(),
        tables.events().after(0, 1000).items().size(),
        tables.deliveries().backlogs().get("default").count());
  }

  @ParameterizedTest(name = "at {0}")
  @ValueSource(
      strings = {
        "INSERT INTO blocks",
        "UPDATE payments SET state",
        "INSERT INTO events",
        "INSERT INTO deliveries",
        "UPDATE daemon_state",
        "COMMIT"
      })
  void aCommitThatFailsLeavesNothingAndTellsNoOneAndTheNextStartTellsItOnce(String statement) {
    List<Object> before = stored();
    Status published = loop.status();
    failing = statement;

    assertThatThrownBy(loop::run).isInstanceOf(StoreFailure.class);

    failing = NEVER;
    assertThat(stored()).isEqualTo(before).contains(PaymentState.CONFIRMING);
    verify(listener, never()).stepped(argThat(result -> !result.events().isEmpty()), any());
    assertThat(loop.status().tip()).isEqualTo(published.tip());
    assertThat(loop.status().inFlight()).containsExactlyInAnyOrderElementsOf(published.inFlight());

    rig.restart();
    assertThat(rig.story(PAY.output(0))).containsExactly("seen", "safe");
  }

  @Test
  void aListenerHearsOfAStepOnlyOnceItCannotBeUndone() {
    doThrow(new IllegalStateException("crash"))
        .when(listener)
        .stepped(argThat(result -> !result.turnedSafe().isEmpty()), any());

    assertThatThrownBy(loop::run).hasMessage("crash");

    assertThat(stored()).contains(PaymentState.SAFE);
  }
}
