package dev.confirmd.app.arrivals;

import static org.assertj.core.api.Assertions.assertThat;

import dev.confirmd.text.BadInput;
import java.io.ByteArrayInputStream;
import java.io.IOException;

/** A file of arrivals is refused by name, or has some. */
public final class ArrivalFuzz {
  private ArrivalFuzz() {}

  public static void fuzzerTestOneInput(byte[] input) throws IOException {
    try {
      assertThat(ArrivalFile.read("the file", new ByteArrayInputStream(input)).size()).isPositive();
    } catch (BadInput refused) {
      assertThat(refused).hasMessageStartingWith("the file ");
    }
  }
}
