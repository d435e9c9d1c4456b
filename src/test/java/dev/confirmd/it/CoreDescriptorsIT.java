package dev.confirmd.it;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.testing.Client;
import dev.confirmd.testing.Configs;
import dev.confirmd.testing.Core;
import dev.confirmd.testing.Jar;
import dev.confirmd.testing.Wallet;
import dev.confirmd.text.BadInput;
import dev.confirmd.wallet.descriptor.Address;
import dev.confirmd.wallet.descriptor.Descriptor;
import dev.confirmd.wallet.descriptor.RandomDescriptors;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Holds descriptors and exports against Bitcoin Core's own reading of them. */
class CoreDescriptorsIT {
  private static final int FIRST = 16;

  @TempDir Path folder;

  /** Two addresses of the receive path, or the only one; none if Core refuses it. */
  private static List<String> addressesByCore(Core core, String text) {
    JsonNode info = core.attempt("getdescriptorinfo", text).path("result");
    if (!info.has("checksum")) {
      return List.of();
    }
    String whole = text + "#" + info.path("checksum").asText();
    JsonNode derived =
        info.path("isrange").asBoolean()
            ? core.call("deriveaddresses", whole, List.of(FIRST, FIRST + 1))
            : core.call("deriveaddresses", whole);
    return (derived.get(0).isArray() ? derived.get(0) : derived)
        .valueStream()
        .map(JsonNode::asText)
        .toList();
  }

  /** Returns whether they take it. */
  private static boolean assertAgree(Core core, String text) {
    List<String> expected = addressesByCore(core, text);
    if (expected.isEmpty()) {
      assertThatThrownBy(() -> Descriptor.parse(text, Network.REGTEST), "%s", text)
          .isInstanceOf(BadInput.class);
      return false;
    }
    assertThatCode(() -> Descriptor.parse(text, Network.REGTEST))
        .as(text)
        .doesNotThrowAnyException();
    assertThat(Descriptor.parse(text, Network.REGTEST).scripts(FIRST, FIRST + expected.size()))
        .as(text)
        .map(script -> Address.of(script, Network.REGTEST).text())
        .isEqualTo(expected);
    return true;
  }

  @Test
  void coreAgreesOnAThousandRandomOnesAndOnAllThatItRefusesBetweenThem() throws IOException {
    RandomDescriptors random = new RandomDescriptors(Long.getLong("seed", 1));
    List<String> taken = new ArrayList<>();
    int refused = 0;
    try (Core core = new Core(folder, "regtest")) {
      while (taken.size() < Integer.getInteger("descriptors", 1_000)) {
        String text = random.next();
        if (assertAgree(core, text)) {
          taken.add(text);
        } else {
          refused++;
        }
      }
    }
    assertThat(refused).isGreaterThan(taken.size());
    assertThat(String.join(" ", taken))
        .contains(
            "and_v(",
            "and_b(",
            "and_n(",
            "andor(",
            "or_b(",
            "or_c(",
            "or_d(",
            "or_i(",
            "thresh(",
            "pk_k(",
            "pk_h(",
            "older(",
            "after(",
            "sha256(",
            "hash256(",
            "ripemd160(",
            "hash160(",
            "sortedmulti_a(",
            "dv:",
            "j:",
            "t:",
            "u:",
            "}}",
            "sh(wsh(");
  }

  private static String keys(int from, int count) {
    return IntStream.range(from, from + count)
        .mapToObj(i -> Wallet.key(i, false))
        .collect(joining(","));
  }

  @Test
  void bothDrawTheLineAtTheSameSize() throws IOException {
    String signed = "pk(" + Wallet.key(999, false) + ")";
    String many =
        IntStream.range(0, 5)
                .mapToObj(i -> "and_v(v:multi(%s," + keys(20 * i, 20) + "),")
                .collect(joining())
            + "%s)))))";
    String deep =
        "tr("
            + Wallet.key(0, false)
            + ",and_v(v"
            + "l".repeat(400)
            + ":pk("
            + keys(1, 1)
            + "),and_v(v"
            + "l".repeat(400)
            + ":pk("
            + keys(2, 1)
            + "),%s:"
            + signed
            + ")))";
    Map<String, IntFunction<String>> growing =
        Map.of(
            "operations", n -> "wsh(" + "n".repeat(190 + n) + ":" + signed + ")",
            "operations with a multisig's keys",
                n -> "wsh(" + "n".repeat(170 + n) + ":multi(1," + keys(0, 20) + "))",
            "witness items",
                n -> "wsh(" + many.formatted(20, 20, 20, 20, Math.min(n, 20), signed) + ")",
            "bytes",
                n ->
                    "wsh("
                        + many.formatted(
                            1, 1, 1, 1, 1, "multi(1," + keys(100, Math.min(n, 20)) + ")")
                        + ")",
            "taproot's stack", n -> deep.formatted("l".repeat(185 + n)),
            "the tree's depth",
                n ->
                    "tr("
                        + keys(0, 1)
                        + ","
                        + ("{" + signed + ",").repeat(118 + n)
                        + signed
                        + "}".repeat(118 + n)
                        + ")");
    try (Core core = new Core(folder, "regtest")) {
      growing.forEach(
          (limit, sized) ->
              assertThat(
                      IntStream.rangeClosed(1, 20).mapToObj(n -> assertAgree(core, sized.apply(n))))
                  .as(limit)
                  .contains(true, false));
    }
  }

  @Test
  void oneOfEachKindIsPaidAndTurnsSafeAcrossARestart() throws IOException {
    Object[] keys = IntStream.range(0, 3).mapToObj(i -> Wallet.key(i, true) + "/<0;1>/*").toArray();
    List<String> kinds =
        Stream.of(
                "wsh(or_d(pk(%s),and_v(v:pkh(%s),older(52560))))",
                "sh(wsh(thresh(2,pk(%s),s:pk(%s),sln:older(144))))",
                "tr(%s,and_v(v:pk(%s),older(52560)))",
                "tr(%1$s,{multi_a(2,%2$s,%3$s),{sortedmulti_a(1,%3$s,%2$s),pk(%2$s)}})")
            .map(kind -> kind.formatted(keys))
            .toList();
    try (Core core = Core.funded(folder.resolve("core"), "-whitelist=noban@127.0.0.1")) {
      core.call("createwallet", "shop");
      core.call("unloadwallet", "payer");
      Files.writeString(
          folder.resolve("wallet.json"), core.call("listdescriptors").toPrettyString());
      List<String> addresses = new ArrayList<>(List.of(core.newAddress("bech32m")));
      core.call("unloadwallet", "shop");
      core.call("loadwallet", "payer");
      StringBuilder yaml =
          new StringBuilder(
              Configs.base("regtest", core.address()) + "risk: {timestamp_slack: 0s}\nwatches:\n");
      yaml.append(
          "- {descriptor_file: wallet.json, first_address: %s}\n".formatted(addresses.get(0)));
      for (String kind : kinds) {
        yaml.append("- descriptor: '%s'\n".formatted(kind));
        addresses.add(addressesByCore(core, kind).get(0));
      }
      try (Jar daemon = Jar.run(folder, yaml.toString())) {
        daemon.api().awaitSyncedAt(core.tip());
      }
      try (Jar daemon = Jar.run(folder, yaml.toString())) {
        Client api = daemon.api();
        api.awaitSyncedAt(core.tip());
        List<String> payments =
            addresses.stream().map(address -> core.pay(address, 50_000)).toList();
        core.mine(6);
        api.awaitSyncedAt(core.tip());
        assertThat(payments)
            .map(id -> api.awaitState(id, "safe").path("address").asText())
            .isEqualTo(addresses);
        assertThat(api.all("/v1/watches?limit=9"))
            .allSatisfy(watch -> assertThat(watch.path("warnings")).isEmpty());
      }
    }
  }
}
