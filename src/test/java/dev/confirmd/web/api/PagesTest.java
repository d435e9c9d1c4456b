package dev.confirmd.web.api;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.TextNode;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.store.DataFolder;
import dev.confirmd.store.Store;
import dev.confirmd.store.StoreReader;
import dev.confirmd.store.db.Page;
import dev.confirmd.testing.Client;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class PagesTest {
  @TempDir private Path folder;

  @Test
  void aPageOfLargeItemsEndsAtFourMegabytesAndTheNextGoesOnFromThere() {
    // As the list of events does with oversized ones, it gives one item at a time.
    Pages.Source megabytes =
        (cursor, limit) -> new Page<>(List.of(TextNode.valueOf("x".repeat(1_000_000))), cursor + 1);

    try (DataFolder data = DataFolder.open(folder);
        Store store = Store.open(data, Network.REGTEST);
        StoreReader reader = StoreReader.of(data, Network.REGTEST)) {
      JsonNode page =
          Client.parse(new String(Pages.read(reader, 10, 100, tables -> megabytes).bytes, UTF_8));

      assertThat(page.path("items")).hasSize(4);
      assertThat(page.path("next").asLong()).isEqualTo(14);
    }
  }
}
