package dev.confirmd.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.base.Splitter;
import com.google.common.io.Closer;
import dev.confirmd.app.demo.LoopbackNode;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.Tx;
import dev.confirmd.bitcoin.regtest.NodeChain;
import dev.confirmd.testing.Client;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.Configs;
import dev.confirmd.testing.Jar;
import dev.confirmd.testing.Told;
import dev.confirmd.testing.Wait;
import dev.confirmd.text.HostPort;
import java.io.IOException;
import java.net.Socket;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.time.Duration;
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

  private static NodeChain paid() {
    NodeChain chain = new NodeChain();
    chain.mine(Instant.now(), List.of());
    chain.mine(
        Instant.now(),
        List.of(
            Coins.spend(
                Coins.coin(1),
                Collections.nCopies(PAYMENTS, Coins.to(Coins.TILL, 1_000))
                    .toArray(Tx.Output[]::new))));
    return chain;
  }

  @Test
  void manyLongPagesAtOnceFitASmallHeapAndLeaveNothingOut(@TempDir Path folder) throws IOException {
    NodeChain chain = paid();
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

  @Test
  void readersThatStallOrLeaveDoNotSilenceTheProbes(@TempDir Path folder) throws IOException {
    NodeChain chain = paid();
    try (LoopbackNode node = new LoopbackNode(Network.REGTEST, chain, 0);
        Jar daemon =
            Jar.runAfter(
                "true",
                folder,
                Configs.base("regtest", node.address())
                    + Configs.WATCHES
                    + "metrics: {max_payments: 1000}\n");
        Closer sockets = Closer.create()) {
      Client api = daemon.api();
      api.awaitSyncedAt(chain.tip());
      for (int i = 0; i < 2_500; i++) {
        ask(api, "/v1/events?after=99999999&wait=2m", 1).close();
      }
      for (int i = 0; i < 40; i++) {
        sockets.register(ask(api, "/v1/payments?limit=1000", 10));
        sockets.register(ask(api, "/metrics", 10));
      }

      Wait.until(
          "the stalled readers hold their threads",
          () -> isWriting(daemon, "api-read") && isWriting(daemon, "api-scrape"));

      // Well before the server would give up on any of them.
      assertThat(api.start("GET", "/healthz"))
          .succeedsWithin(Duration.ofSeconds(20))
          .extracting(HttpResponse::statusCode)
          .isEqualTo(200);
      sockets.close();
      assertThat(api.payments()).hasSize(PAYMENTS);
      assertThat(api.get("/metrics").statusCode()).isEqualTo(200);
    }
  }

  private static boolean isWriting(Jar daemon, String threadName) throws IOException {
    return Splitter.on("\n\n")
        .splitToStream(daemon.threads())
        .anyMatch(
            thread ->
                thread.contains(threadName)
                    && thread.contains("Content$Sink")
                    && thread.contains("WAITING"));
  }

  /** Sends the request so many times, and reads nothing. */
  private static Socket ask(Client api, String path, int times) throws IOException {
    HostPort address = HostPort.parse(api.address(), 0);
    Socket socket = new Socket(address.host(), address.port());
    String request =
        "GET " + path + " HTTP/1.1\r\nHost: a\r\nAuthorization: Bearer " + api.token() + "\r\n\r\n";
    socket.getOutputStream().write(request.repeat(times).getBytes(UTF_8));
    return socket;
  }

  private static CompletableFuture<Integer> length(CompletableFuture<HttpResponse<String>> reply) {
    return reply.thenApply(response -> response.body().length());
  }
}
