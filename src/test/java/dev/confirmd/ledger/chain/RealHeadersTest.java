package dev.confirmd.ledger.chain;

import static org.assertj.core.api.Assertions.assertThat;

import dev.confirmd.bitcoin.Header;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.ledger.payment.PaymentChanges;
import dev.confirmd.ledger.watch.WatchChanges;
import dev.confirmd.store.StepChanges;
import dev.confirmd.store.Store;
import dev.confirmd.store.Stores;
import dev.confirmd.store.tables.Restatements;
import dev.confirmd.testing.SharedData;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RealHeadersTest {
  private static final Instant NOW = Instant.parse("2026-01-01T00:00:00Z");

  private final Store store = Stores.fresh();

  private HeaderTree tree(Network network, int startHeight) {
    store.begin(network, ScanStart.first(startHeight, NOW), NOW);
    return new HeaderTree(network, Duration.ofMinutes(10), store.tables().blocks());
  }

  private static void apply(HeaderTree tree, Header header) throws BadHeader {
    assertThat(tree.add(header, NOW, Arrival.FETCHED)).isPresent();
    while (tree.backlog() > 0) {
      tree.advance();
    }
  }

  @Test
  void mainnetIsFollowedOverFourRetargetsAndNineStaleBlocks() throws Exception {
    List<Header> headers = SharedData.mainnetHeaders();
    Map<Integer, List<String>> stale =
        SharedData.rows("headers/mainnet-stale-in-822528-830592.csv").stream()
            .collect(Collectors.toMap(row -> Integer.valueOf(row.get(0)), row -> row));
    assertThat(stale).hasSize(9);
    HeaderTree tree = tree(Network.MAINNET, SharedData.FIRST_MAINNET_HEADER + 1);
    for (int i = 1; i < headers.size(); i++) {
      List<String> fork = stale.get(SharedData.FIRST_MAINNET_HEADER + i);
      if (fork != null) {
        apply(tree, Header.read(ByteBuffer.wrap(HexFormat.of().parseHex(fork.get(2)))));
      }
      apply(tree, headers.get(i));
      assertThat(tree.tip().header())
          .hasToString(fork == null ? headers.get(i).toString() : fork.get(1));
      ChainChanges blocks = tree.unsaved();
      store.commit(
          new StepChanges(
              NOW,
              ScanStart.first(0, NOW),
              new StepChanges.Ledgers(blocks, PaymentChanges.NONE, List.of()),
              WatchChanges.NONE,
              Restatements.Changes.NONE,
              StepChanges.Reported.NONE,
              List.of()));
      tree.saved(blocks);
    }

    assertThat(
            store.tables().blocks().range(0, 1_000_000).stream().map(ChainBlock::header).toList())
        .isEqualTo(headers);
    assertThat(tree.tip().height()).isEqualTo(830_592);
    assertThat(tree.sideHeaders()).isEqualTo(9);
  }

  @Test
  void signetIsFollowedFromGenesisThroughItsFirstRetarget() throws Exception {
    List<Header> headers = new ArrayList<>(SharedData.headers("signet-0-2015.bin"));
    headers.add(Checkpoints.rootFor(Network.SIGNET, ScanStart.first(2017, NOW), NOW).header());
    HeaderTree tree = tree(Network.SIGNET, 1);
    for (Header header : headers) {
      apply(tree, header);
    }

    assertThat(tree.tip().height()).isEqualTo(2016);
  }

  @ParameterizedTest
  @CsvSource({
    "MAINNET, 830000, 828576",
    "MAINNET, 828577, 828576",
    "MAINNET, 828576, 826560",
    "MAINNET, 0, 0",
    "TESTNET3, 4033, 4032",
    "TESTNET4, 90000, 0"
  })
  void theRootIsTheNewestCheckpointBelowTheScan(Network network, int startHeight, int root) {
    assertThat(Checkpoints.rootFor(network, ScanStart.first(startHeight, NOW), NOW).height())
        .isEqualTo(root);
  }
}
