package dev.confirmd.app.daemon;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.confirmd.app.demo.LoopbackNode;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.regtest.NodeChain;
import dev.confirmd.engine.step.Timing;
import dev.confirmd.testing.Client;
import dev.confirmd.testing.Configs;
import dev.confirmd.testing.LiveTest;
import dev.confirmd.testing.Slow;
import dev.confirmd.testing.Wait;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Slow
class StuckTest {
  @TempDir Path folder;

  @Test
  void aStateThreadThatStopsFailsBothProbesAndEndsTheDaemon() throws IOException {
    NodeChain chain = new NodeChain();
    chain.mine(Instant.now(), List.of());
    AtomicBoolean stuck = new AtomicBoolean();
    CountDownLatch testOver = new CountDownLatch(1);
    InstantSource clock =
        () -> {
          if (stuck.get() && Thread.currentThread().getName().equals("state")) {
            Uninterruptibles.awaitUninterruptibly(testOver);
          }
          return Instant.now();
        };
    try (LoopbackNode node = new LoopbackNode(Network.REGTEST, chain, 0);
        Daemon daemon =
            Daemon.start(
                Configs.read(folder, Configs.base("regtest", node.address())),
                new Timing(clock, InstantSource.system(), LiveTest.BRISK))) {
      Client api = new Client(daemon.address());
      api.awaitSyncedAt(chain.tip());

      stuck.set(true);

      Wait.until("it is unhealthy", () -> api.get("/healthz").statusCode() == 503);
      assertThat(api.get("/readyz").statusCode()).isEqualTo(503);
      api.awaitProblem("stopped making progress");
      Wait.until("it fails", () -> daemon.failure().isDone());
      assertThat(daemon.failure().join()).hasMessageContaining("no progress");
    } finally {
      testOver.countDown();
    }
  }
}
