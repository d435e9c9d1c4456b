package dev.confirmd.it;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.confirmd.app.demo.LoopbackNode;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.regtest.NodeChain;
import dev.confirmd.testing.Client;
import dev.confirmd.testing.Configs;
import dev.confirmd.testing.Jar;
import dev.confirmd.testing.PostgresServer;
import dev.confirmd.testing.ShopServer;
import dev.confirmd.testing.Told;
import dev.confirmd.testing.Wait;
import dev.confirmd.testing.Wallet;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CopyStoreIT {
  @TempDir Path folder;

  private String copy(String yaml, int exitCode) throws IOException {
    Configs.write(folder, yaml);
    try (Jar copy = Jar.start(folder, "copy-store", "--config", "confirmd.yaml")) {
      assertThat(copy.exitCode()).as(copy.log()).isEqualTo(exitCode);
      return copy.out() + copy.log();
    }
  }

  private static List<Object> contents(Client api) {
    return List.of(
        api.events(),
        api.json("/v1/watches"),
        api.json("/v1/invoices"),
        api.json("/v1/deliveries").findValuesAsText("event_id"));
  }

  @Test
  void everythingComesOverAndWhatWasPendingIsSent() throws IOException {
    PostgresServer postgres = PostgresServer.shared();
    NodeChain chain = new NodeChain();
    chain.mine(Instant.now(), List.of());
    try (LoopbackNode node = new LoopbackNode(Network.REGTEST, chain, 0);
        ShopServer shop = new ShopServer()) {
      String alone =
          Configs.base("regtest", node.address())
              + Wallet.watch("gap_limit: 5, metadata: {by: café 🍰}")
              + shop.yaml()
              + "risk: {timestamp_slack: 0s}\n";
      String shared = alone + postgres.yaml(postgres.create());
      String invoice = "{\"amount_sats\": 10000, \"watch_id\": \"shop\"}";
      shop.answerWith(event -> 503);
      List<Object> before;
      try (Jar daemon = Jar.run(folder, alone)) {
        Client api = daemon.api();
        assertThat(api.start("POST", "/v1/invoices", invoice).join().statusCode()).isEqualTo(201);
        api.awaitSyncedAt(node.mine(Instant.now(), Wallet.payment(0)));
        IntStream.range(0, 5).forEach(unused -> api.awaitSyncedAt(node.mine(Instant.now())));
        before = contents(api);
        assertThat(copy(shared, 2)).contains("in use by another confirmd");
      }
      try (Jar early = Jar.run(folder, shared)) {
        assertThat(early.exitCode()).isEqualTo(2);
        assertThat(early.log()).contains("bring it over with copy-store");
      }
      assertThat(copy(alone, 2)).contains("names no PostgreSQL database");
      assertThat(copy(alone + postgres.yaml("missing"), 2))
          .hasLineCount(1)
          .contains("does not exist");
      assertThat(copy(shared, 0)).contains("Copied 1 payments, 1 invoices");
      try (Jar stale = Jar.run(folder, alone)) {
        assertThat(stale.exitCode()).isEqualTo(2);
        assertThat(stale.log()).contains("was copied to PostgreSQL");
      }
      Files.delete(folder.resolve("data/copied-to-postgresql"));
      assertThat(copy(shared, 2)).contains("not empty");

      shop.answerWith(event -> 204);
      try (Jar daemon = Jar.run(folder, shared)) {
        Client api = daemon.api();
        api.awaitSyncedAt(chain.tip());
        assertThat(contents(api)).isEqualTo(before);
        List<JsonNode> events = api.events();
        assertThat(events).extracting(Told::type).contains("payment.safe", "invoice.paid");
        Wait.patiently().untilAsserted(() -> assertThat(shop.taken()).hasSameElementsAs(events));

        assertThat(api.start("POST", "/v1/invoices", invoice).join().body())
            .contains(Wallet.address(1).text());
        node.relay(Wallet.payment(1));
        assertThat(
                api.json("/v1/events?wait=1m&after=" + events.size())
                    .at("/items/0/sequence")
                    .asInt())
            .isEqualTo(events.size() + 1);
      }
    }
  }
}
