package dev.confirmd.it;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.Tx;
import dev.confirmd.demo.LoopbackNode;
import dev.confirmd.regtest.NodeChain;
import dev.confirmd.testing.Client;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.Configs;
import dev.confirmd.testing.Jar;
import dev.confirmd.testing.Told;
import java.io.IOException;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ReadersIT {
  private static final int PAYMENTS = 1_000;

  @Test
  void manyLongPagesAtOnceFitASmallHeapAndLeaveNothingOut(@TempDir Path folder) throws IOException {
    NodeChain chain = new NodeChain();
    chain.mine(Instant.now(), List.of());
    chain.mine(
        Instant.now(),
        List.of(
            Coins.spend(
                Coins.coin(1),
                Collections.nCopies(PAYMENTS, Coins.to(Coins.TILL, 1)).toArray(Tx.Output[]::new))));
    IntStream.range(0, 98).forEach(unused -> chain.mine(Instant.now(), List.of()));
    try (LoopbackNode node = new LoopbackNode(Network.REGTEST, chain, 0);
        Jar daemon =
            Jar.runAfter(
                "true",
                folder,
                Configs.base("regtest", node.address()) + Configs.WATCHES,
                "-XX:+ExitOnOutOfMemoryError")) {
      Client api = daemon.api();
      api.awaitSyncedAt(chain.tip());
      JsonNode overview = api.json("/v1/overview?limit=1000");
      assertThat(overview.path("in_flight").size()).isBetween(100, 200);
      assertThat(overview.path("more").asBoolean()).isTrue();

      String after = "/v1/events?limit=1000&after=" + overview.at("/events/0/sequence");
      List<CompletableFuture<Integer>> lengths =
          Stream.generate(() -> api.start("GET", after + "&wait=2m"))
              .limit(100)
              .map(ReadersIT::length)
              .collect(Collectors.toList());
      api.awaitSyncedAt(node.mine(Instant.now()));
      Stream.generate(() -> api.start("GET", "/v1/payments?limit=1000"))
          .limit(50)
          .map(ReadersIT::length)
          .forEach(lengths::add);

      assertThat(lengths)
          .allSatisfy(length -> assertThat(length.join()).isBetween(1_000_000, 2_000_000));
      assertThat(api.all(after))
          .hasSize(PAYMENTS)
          .extracting(Told::type)
          .containsOnly("payment.final");
      assertThat(api.payments())
          .extracting(payment -> payment.path("id").asText())
          .hasSize(PAYMENTS)
          .doesNotHaveDuplicates();
    }
  }

  private static CompletableFuture<Integer> length(CompletableFuture<HttpResponse<String>> reply) {
    return reply.thenApply(response -> response.body().length());
  }
}
