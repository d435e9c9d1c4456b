package dev.confirmd.daemon;

import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.regtest.RawTx;
import dev.confirmd.testing.Coins;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** Gives a test a {@link Rig}, and one payment to start from. */
abstract class RigTest {
  static final RawTx PAY = Coins.payment(1, 250_000);
  static final Outpoint ID = PAY.output(0);

  @TempDir Path folder;
  Rig rig;

  @BeforeEach
  void startWithDefaults() {
    rig = new Rig(Rig.config(folder, ""));
  }

  /** Starts afresh with other settings. */
  void configure(String settings) {
    rig.close();
    rig = new Rig(Rig.config(folder, settings));
  }

  /** Keeps the data. */
  void restartWith(String settings) {
    rig.config = Rig.config(folder, settings);
    rig.restart();
  }

  @AfterEach
  void stop() {
    rig.close();
  }
}
