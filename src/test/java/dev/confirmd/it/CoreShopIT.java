package dev.confirmd.it;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.bitcoin.Tx;
import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.testing.Client;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.Configs;
import dev.confirmd.testing.Core;
import dev.confirmd.testing.Jar;
import dev.confirmd.testing.ShopServer;
import dev.confirmd.testing.Told;
import dev.confirmd.testing.Wait;
import dev.confirmd.testing.Wallet;
import dev.confirmd.wallet.descriptor.Address;
import java.io.IOException;
import java.math.BigDecimal;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A shop with a Bitcoin Core wallet. */
class CoreShopIT {
  @TempDir Path folder;

  private static List<String> receiveDescriptors(Core core) {
    return core.call("listdescriptors")
        .path("descriptors")
        .valueStream()
        .filter(entry -> !entry.path("internal").asBoolean())
        .map(entry -> entry.path("desc").asText())
        .toList();
  }

  private static List<String> derive(Core core, String descriptor, int count) {
    return core.call("deriveaddresses", descriptor, List.of(0, count - 1))
        .valueStream()
        .map(JsonNode::asText)
        .toList();
  }

  @Test
  void checkPrintsTheAddressesThatCoreDerives() throws IOException {
    try (Core core = Core.funded(folder.resolve("core"))) {
      List<String> descriptors = new ArrayList<>(receiveDescriptors(core));
      assertThat(descriptors).hasSize(4);
      String keys =
          descriptors.stream()
              .map(text -> text.replaceAll(".*\\(|\\).*", ""))
              .collect(joining(","));
      for (String form :
          List.of(
              "sh(multi(2,KEYS))",
              "sh(sortedmulti(2,KEYS))",
              "wsh(multi(3,KEYS))",
              "wsh(sortedmulti(3,KEYS))",
              "sh(wsh(multi(1,KEYS)))",
              "sh(wsh(sortedmulti(4,KEYS)))")) {
        descriptors.add(
            core.call("getdescriptorinfo", form.replace("KEYS", keys)).path("descriptor").asText());
      }
      Configs.write(
          folder,
          Configs.base("regtest", core.address())
              + descriptors.stream()
                  .map(text -> "- {descriptor: \"" + text + "\", next_index: 777}\n")
                  .collect(joining("", "watches:\n", "")));

      try (Jar check = Jar.start(folder, "check", "--config", "confirmd.yaml")) {
        assertThat(check.exitCode()).as(check.log()).isZero();
        assertThat(check.out())
            .contains("Peer " + core.address() + ": /Satoshi:")
            .doesNotContain("Warning");
        for (String descriptor : descriptors) {
          List<String> expected = derive(core, descriptor, 778);
          assertThat(check.out())
              .contains(
                  IntStream.of(0, 1, 2, 777)
                      .mapToObj(index -> "  " + index + "  " + expected.get(index) + "\n")
                      .collect(joining()));
        }
      }
      core.stop();
      try (Jar check = Jar.start(folder, "check", "--config", "confirmd.yaml")) {
        assertThat(check.exitCode()).isEqualTo(1);
        assertThat(check.out()).contains("NOT REACHED: connection refused");
        assertThat(folder.resolve("data")).doesNotExist();
      }
    }
  }

  @Test
  void aHundredInvoicesAreSettledWhileTheReceiverFailsHalfItsRequests() throws IOException {
    try (Core core = Core.funded(folder.resolve("core"), "-whitelist=noban@127.0.0.1");
        ShopServer shop = new ShopServer();
        Jar daemon =
            Jar.run(
                folder,
                Configs.base("regtest", core.address())
                    + "risk: {timestamp_slack: 0s}\nwebhooks: ["
                    + shop.item(
                        "shop",
                        "events: [invoice.processing, invoice.paid, invoice.expired, invoice.reopened]")
                    + "]")) {
      // Every second request about each invoice fails, so that no retry is more than a second away.
      Map<String, Integer> requests = new ConcurrentHashMap<>();
      shop.answerWith(
          event ->
              requests.merge(event.at("/data/id").asText(), 1, Integer::sum) % 2 == 1 ? 500 : 204);
      String descriptor =
          receiveDescriptors(core).stream()
              .filter(text -> text.startsWith("tr("))
              .findFirst()
              .orElseThrow();
      List<Outpoint> coins = Stream.generate(() -> core.coin(3_000_000)).limit(4).toList();
      Client api = daemon.api();
      api.awaitSyncedAt(core.tip());
      assertThat(
              api.start(
                      "POST",
                      "/v1/watches",
                      Client.JSON
                          .valueToTree(
                              Map.of("id", "shop", "descriptor", descriptor, "gap_limit", 20))
                          .toString())
                  .join()
                  .statusCode())
          .isEqualTo(201);

      List<String> kinds = List.of("exact", "split", "bumped", "late", "reorged");
      List<CompletableFuture<HttpResponse<String>>> replies =
          IntStream.range(0, 100)
              .mapToObj(
                  i ->
                      api.start(
                          "POST",
                          "/v1/invoices",
                          Client.JSON
                              .valueToTree(
                                  Map.of(
                                      "id",
                                      kinds.get(i % 5) + "-" + i,
                                      "amount_sats",
                                      100_000,
                                      "watch_id",
                                      "shop",
                                      "expires_in",
                                      i % 5 == 3 ? "1s" : "1h"))
                              .toString()))
              .toList();
      assertThat(replies).allMatch(reply -> reply.join().statusCode() == 201);
      List<JsonNode> invoices =
          replies.stream().map(reply -> Client.parse(reply.join().body())).toList();
      assertThat(invoices)
          .extracting(invoice -> invoice.path("address").asText())
          .containsExactlyInAnyOrderElementsOf(derive(core, descriptor, 100));
      assertThat(daemon.log()).contains("past the gap of 20");

      Function<String, List<JsonNode>> ofKind =
          kind ->
              invoices.stream()
                  .filter(invoice -> invoice.path("id").asText().startsWith(kind))
                  .toList();
      BiConsumer<String, Long> payAll =
          (kind, sats) ->
              core.call(
                  "sendmany",
                  "",
                  ofKind.apply(kind).stream()
                      .collect(
                          Collectors.toMap(
                              invoice -> invoice.path("address").asText(),
                              invoice -> BigDecimal.valueOf(sats, 8))));
      BiConsumer<String, String> allHear =
          (kind, type) ->
              ofKind.apply(kind).forEach(invoice -> shop.hears(invoice.path("id").asText(), type));
      BiFunction<String, Long, List<Tx.Output>> outputs =
          (kind, change) ->
              Stream.concat(
                      ofKind.apply(kind).stream()
                          .map(
                              invoice ->
                                  Coins.to(
                                      Address.parse(
                                          invoice.path("address").asText(), Network.REGTEST),
                                      100_000)),
                      Stream.of(Coins.to(Coins.PAYER, change)))
                  .toList();
      payAll.accept("exact", 100_000L);
      payAll.accept("split", 60_000L);
      core.send(RawTx.of(List.of(coins.get(0)), outputs.apply("bumped", 990_000L)));
      allHear.accept("bumped", "invoice.processing");
      core.send(RawTx.of(List.of(coins.get(0)), outputs.apply("bumped", 970_000L)));
      allHear.accept("late", "invoice.expired");
      payAll.accept("late", 100_000L);
      core.mine(1);
      // From a coin of its own, or the wallet would spend the first parts, and this would be
      // change.
      core.send(
          RawTx.of(
              List.of(coins.get(2)),
              Stream.concat(
                      outputs.apply("split", 0L).stream()
                          .limit(20)
                          .map(output -> new Tx.Output(41_000, output.script())),
                      Stream.of(Coins.to(Coins.PAYER, 2_170_000)))
                  .toList()));
      List.of("exact", "split", "late").forEach(kind -> allHear.accept(kind, "invoice.processing"));
      core.mine(6);

      Core.Signed rival = core.sign(Coins.spend(coins.get(1), Coins.to(Coins.PAYER, 2_900_000)));
      core.send(RawTx.of(List.of(coins.get(1)), outputs.apply("reorged", 990_000L)));
      allHear.accept("reorged", "invoice.processing");
      String first = core.mine(6);
      allHear.accept("reorged", "invoice.paid");
      core.call("invalidateblock", first);
      core.mineOnly(rival.hex());
      core.mine(6);
      allHear.accept("reorged", "invoice.reopened");
      Wait.until(
          "all is delivered",
          () -> api.json("/v1/deliveries?state=pending").path("items").isEmpty());

      Map<String, String> expected =
          Map.of(
              "exact", "paid 100000 100000 false 1 [processing, paid]",
              "split", "paid 101000 101000 false 2 [processing, paid]",
              "bumped", "paid 100000 100000 false 2 [processing, paid]",
              "late", "paid 100000 100000 true 1 [expired, processing, paid]",
              "reorged", "open 0 0 false 1 [processing, paid, revoked, reopened]");
      assertThat(api.all("/v1/invoices?limit=30"))
          .hasSize(100)
          .allSatisfy(
              invoice -> {
                String id = invoice.path("id").asText();
                List<String> heard =
                    Told.about(shop.taken(), id).stream()
                        .map(event -> Told.type(event).substring("invoice.".length()))
                        .toList();
                assertThat(
                        Stream.of("state", "seen_sats", "safe_sats", "late")
                                .map(field -> invoice.path(field).asText())
                                .collect(joining(" "))
                            + " "
                            + invoice.path("payments").size()
                            + " "
                            + heard)
                    .isEqualTo(expected.get(id.replaceFirst("-.*", "")));
              });
      assertThat(shop.attempts()).hasSize(2 * shop.taken().size());
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"-whitelist=noban@127.0.0.1", "-nowhitelist"})
  void aRescanThatNeedsPrunedBlocksSaysSoAndHoldsUpNothing(String permission) throws IOException {
    try (Core core = Core.funded(folder.resolve("core"), "-prune=1", "-fastprune", permission)) {
      core.mine(900);
      String old = core.pay(Wallet.address(3).text(), 10_000);
      core.mine(10);
      core.call("pruneblockchain", 600);
      String yaml =
          Configs.base("regtest", core.address())
              + "start_height: "
              + (core.height() + 1)
              + "\n"
              + Wallet.watch("since_height: 5");
      try (Jar daemon = Jar.run(folder, yaml)) {
        Client api = daemon.api();
        api.awaitProblem("A rescan waits for block 5");
        String fresh = core.pay(Wallet.address(0).text(), 10_000);
        api.awaitSyncedAt(core.mine(1));
        assertThat(api.payments())
            .extracting(payment -> payment.path("id").asText())
            .containsExactly(fresh);

        assertThat(
                api.start("POST", "/v1/watches/shop/rescan", "{\"from_height\": 1000}")
                    .join()
                    .statusCode())
            .isEqualTo(202);

        daemon.awaitLog("The rescan of shop from height 1000 has finished");
        Wait.until(
            "it is committed",
            () -> api.get("/v1/payments/" + old).body().contains("\"historical\":true"));
      }
    }
  }
}
