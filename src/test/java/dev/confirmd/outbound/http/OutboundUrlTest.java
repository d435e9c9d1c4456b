package dev.confirmd.outbound.http;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.confirmd.text.BadInput;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class OutboundUrlTest {
  /** The expected forms are those of the WHATWG URL parser. */
  @ParameterizedTest
  @CsvSource({
    "https://shop.example/café/оплата?é=%20, https://shop.example/caf%C3%A9/%D0%BE%D0%BF%D0%BB%D0%B0%D1%82%D0%B0?%C3%A9=%20",
    "https://bücher.example:8443/hook, https://xn--bcher-kva.example:8443/hook",
    "https://магазин.example/, https://xn--80aairftm.example/",
    "http://my_shop_1:8000/hook, http://my_shop_1:8000/hook",
    "http://[::1]:9000/hook, http://[::1]:9000/hook"
  })
  void itIsSentAs(String typed, String sent) {
    assertThat(OutboundUrl.parse(typed)).hasToString(sent);
  }

  @ParameterizedTest
  @CsvSource({
    "https://straße.example/hush, xn-- form",
    "http://shop:99999/hush, port is not valid",
    "http://a:hush@shop/, would not be sent",
    "http://sh$op/hush, host or port",
    "shop.example/hush, not an http"
  })
  void itIsRefusedWithoutAnEcho(String typed, String cause) {
    assertThatThrownBy(() -> OutboundUrl.parse(typed))
        .isInstanceOf(BadInput.class)
        .hasMessageContaining(cause)
        .hasMessageNotContaining("hush");
  }
}
