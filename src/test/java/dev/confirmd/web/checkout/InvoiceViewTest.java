package dev.confirmd.web.checkout;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class InvoiceViewTest {
  @ParameterizedTest
  @CsvSource({
    "0, 1 minute",
    "150, 3 minutes",
    "1450, 25 minutes",
    "6000, 100 minutes",
    "9500, 3 hours",
    "260000, 3 days"
  })
  void aWaitIsRounded(double seconds, String words) {
    assertThat(InvoiceView.roughly(seconds)).isEqualTo(words);
  }
}
