package dev.confirmd.bench;

import static dev.confirmd.testing.Coins.coin;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.confirmd.app.demo.LoopbackNode;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.regtest.NodeChain;
import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.testing.Client;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.Configs;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.OutputStream;
import java.net.URI;
import java.net.URLConnection;
import java.nio.file.Path;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/**
 * The API over a million final payments and a hundred in flight. Those of a page are each in a
 * block of their own, and each list a hundred blocks, which is the most that a page can cost.
 */
final class Reads {
  private static final int PAYMENTS = 1_000_000;
  private static final int REQUESTS = 200;

  private Reads() {}

  static void run(Lab lab) throws IOException, SQLException {
    Path folder = lab.fresh();
    NodeChain chain = new NodeChain();
    while (chain.height() < 3_000) {
      chain.mine(Instant.now(), List.of());
    }
    try (LoopbackNode node = new LoopbackNode(Network.REGTEST, chain, 0)) {
      String yaml = Configs.base("regtest", node.address()) + Configs.WATCHES;
      try (Launched daemon = new Launched(folder, yaml)) {
        daemon.api().awaitSyncedAt(chain.tip());
        daemon
            .api()
            .awaitSyncedAt(
                node.mine(
                    Instant.now(),
                    IntStream.range(0, 100)
                        .mapToObj(coin -> Coins.payment(coin, 1_000 + coin))
                        .toArray(RawTx[]::new)));
      }
      addHistory(folder.resolve("data/confirmd.db"));
      try (Launched daemon = new Launched(folder, yaml, "-Xmx256m")) {
        lab.report(
            "With a million stored payments: ready in %.2f s", daemon.secondsUntil("In sync"));
        Client api = daemon.api();
        assertThat(api.json("/v1/payments").at("/items/99/blocks")).hasSize(100);
        assertThat(api.get("/metrics").body())
            .contains("confirmd_payments{state=\"final\"} 1000000.0");
        for (String path :
            List.of(
                "/v1/payments",
                "/v1/payments?watch_id=till&state=final&cursor=500000",
                "/v1/payments?watch_id=till&state=dropped",
                "/metrics")) {
          List<Double> millis = new ArrayList<>();
          for (int i = 0; i < REQUESTS; i++) {
            millis.add(time(api, path));
          }
          lab.report(
              "  %s: p50 %.1f ms, p99 %.1f ms",
              path, Lab.median(millis), Lab.percentile(99, millis));
        }
        long start = System.nanoTime();
        try (BufferedReader csv =
            new BufferedReader(new InputStreamReader(open(api, "/v1/payments.csv"), UTF_8))) {
          assertThat(csv.lines().count()).isEqualTo(1 + 100 + PAYMENTS);
        }
        lab.report(
            "  all of them as CSV, with a heap of 256 MB: %.1f s; peak %.0f MB",
            Lab.millisSince(start) / 1000, daemon.peakMegabytes());
      }
    }
  }

  private static InputStream open(Client api, String path) throws IOException {
    URLConnection request = URI.create("http://" + api.address() + path).toURL().openConnection();
    request.setRequestProperty("Authorization", "Bearer " + api.token());
    return request.getInputStream();
  }

  private static double time(Client api, String path) throws IOException {
    long start = System.nanoTime();
    try (InputStream reply = open(api, path)) {
      reply.transferTo(OutputStream.nullOutputStream());
    }
    return Lab.millisSince(start);
  }

  private static void addHistory(Path database) throws SQLException {
    String numbers =
        "WITH RECURSIVE n(i) AS (SELECT 101 UNION ALL SELECT i + 1 FROM n WHERE i < %s) "
            .formatted(PAYMENTS + 100);
    try (java.sql.Connection connection = DriverManager.getConnection("jdbc:sqlite:" + database);
        Statement sql = connection.createStatement()) {
      sql.execute(
          numbers + "INSERT INTO transactions SELECT printf('%064x', i), randomblob(68) FROM n");
      sql.execute(
          numbers
              + """
              INSERT INTO payments (ordinal, txid, vout, script, address, amount_sats, coinbase, watch_id, policy, metadata,
                invoice_sats, origin, first_seen_at, timely_sats, state, threshold, block_height, block_hash, clock_started_at,
                clock_estimated, safe_at, told_confirmations, cleared_shares)
              SELECT i, printf('%064x', i), 0, script, address, i, coinbase, watch_id, policy, metadata,
                invoice_sats, origin, first_seen_at, timely_sats, 'final', threshold, height, hash, clock_started_at,
                clock_estimated, first_seen_at, 4, ''
              FROM n CROSS JOIN payments CROSS JOIN blocks WHERE ordinal = 1 AND height = 1 + i % 2800
              """);
    }
  }
}
