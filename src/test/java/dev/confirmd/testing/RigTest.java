package dev.confirmd.testing;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.bitcoin.regtest.RawTx;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;

/** Gives a test a {@link Rig}, and one payment to start from. */
@Tag("both-stores")
public abstract class RigTest {
  protected static final RawTx PAY = Coins.payment(1, 250_000);
  protected static final Outpoint ID = PAY.output(0);

  @TempDir protected Path folder;
  protected Rig rig;

  @BeforeEach
  protected void startWithDefaults() {
    rig = new Rig(Rig.config(folder, ""));
  }

  /** Starts afresh with other settings. */
  protected void configure(String settings) {
    rig = new Rig(Rig.config(folder, settings));
  }

  /** Keeps the data. */
  protected void restartWith(String settings) {
    rig.config = Rig.config(folder, settings);
    rig.restart();
  }

  /** Its state, its seen and safe sums, whether it is late, and its events. */
  protected void assertInvoice(String state, long seen, long safe, boolean late, String... events) {
    JsonNode invoice = rig.invoice("order");
    assertThat(
            Stream.of("state", "seen_sats", "safe_sats", "late")
                .map(field -> invoice.path(field).asText()))
        .containsExactly(state, "" + seen, "" + safe, "" + late);
    assertThat(Told.about(rig.events, "order"))
        .extracting(event -> Told.type(event).substring("invoice.".length()))
        .containsExactly(events);
  }
}
