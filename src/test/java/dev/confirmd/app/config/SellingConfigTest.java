package dev.confirmd.app.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.confirmd.testing.Configs;
import dev.confirmd.testing.Wallet;
import dev.confirmd.text.BadInput;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The sections for the checkout, prices and notices. */
class SellingConfigTest {
  @TempDir Path folder;

  @Test
  void eachIsOffUntilItIsGiven() {
    Config config = Configs.read(folder, "checkout:\nprices:\nnotices:\n");
    assertThat(config.selling().checkout()).isNull();
    assertThat(config.selling().prices().sources()).isEmpty();
    assertThat(config.recipients().notices()).isEmpty();
    assertThat(Configs.read(folder, "checkout: {}").checkoutPages())
        .isEqualTo("http://127.0.0.1:8378/i/");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '~',
      textBlock =
          """
          checkout: {contact: 'javascript:alert(1)'}                            | neither a mail address nor a page
          checkout: {logo_file: absent.png}                                     | no such file
          checkout: {logo_file: confirmd.yaml}                                  | not a PNG, JPEG
          checkout: {public_url: pay.shop.example}                              | http or https
          checkout: {public_url: 'https://shop.example/?a'}                     | has a ? or a #
          prices: {sources: [kraken, Kraken]}                                   | listed twice
          prices: {sources: [binance]}                                          | choose from kraken, coinbase, bitstamp
          prices: {sources: [{url: 'http://127.0.0.1'}]}                        | has no name
          prices: {fixed: {EUR: 80.000}}                                        | meant as thousands
          prices: {fixed: {EUR: 80,000}}                                        | no thousands separator
          prices: {fixed: {EUR: 0}}                                             | above 0
          prices: {fixed: {EUR: 1, eur: 2}}                                     | has its price already
          prices: {fixed: {BTC: 2}}                                             | has its price already
          notices: [{id: a}]                                                    | one of smtp, ntfy and slack
          notices: [{ntfy: 'http://a/b', slack: 'http://a/b'}]                  | an item of its own
          notices: [{ntfy: 'https://ntfy.example/'}]                            | has no topic
          notices: [{slack: 'http://a/b', to: a@b}]                             | 'to'
          notices: [{slack: 'http://a/b', events: [lately]}]                    | invoice.timely, late
          notices: [{slack: 'http://a/b'}, {slack: 'http://a/c'}]               | give each its own
          notices: [{smtp: 'smtps://u:hunter22@mail.example'}]                  | keys of their own
          notices: [{smtp: 'smtps://mail.example', to: a@b}]                    | has no from
          notices: [{smtp: 'smtps://m', from: a@b, to: 'c@d, e@f'}]             | not one mail address
          notices: [{smtp: 'smtps://m', from: a@b, to: "c@d\\r\\nBcc: e@f"}]      | not one mail address
          notices: [{smtp: 'smtps://m', from: a@b, to: c@d, password: hunter22}] | both, or neither
          """)
  void aMistakeIsNamedAndNoPasswordIsShown(String yaml, String words) {
    assertThatThrownBy(() -> Configs.read(folder, yaml))
        .isInstanceOf(BadInput.class)
        .hasMessageContaining(words)
        .hasMessageNotContaining("hunter22");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          {id: a, watch_id: till, api_key: KEY}                       | not the watch of a wallet
          {id: a, watch_id: shop}                                     | has no api_key
          {id: a, watch_id: shop, api_key: KEY, webhooks: [{url: 'http://a', secret: hunter22}]} | 16 to 200
          {id: a, watch_id: shop, api_key: KEY, webhooks: [{url: 'http://a', secret: KEY, events: [paid]}]} | InvoiceSettled
          {id: a, watch_id: shop, api_key: KEY, webhooks: [{url: 'http://a', secret: KEY}, {url: 'http://b', secret: KEY}]} | give each its own
          {id: a, watch_id: shop, api_key: hunter22}                  | 16 or more
          {id: a, watch_id: shop, api_key: KEY, policy: quick}        | choose from default
          {id: a, watch_id: shop, api_key: KEY, permissions: [all]}   | btcpay.store.canviewinvoices
          {id: a, watch_id: shop, api_key: a-token-of-the-whole-api}  | a token of the API
          {id: a, watch_id: shop, api_key: KEY}, {id: b, watch_id: shop, api_key: KEY} | another store's
          """)
  void aStoresMistakeIsNamed(String stores, String words) {
    aMistakeIsNamedAndNoPasswordIsShown(
        Configs.base("regtest", "a").replace(Configs.TOKEN, "a-token-of-the-whole-api")
            + Wallet.watch("")
            + "checkout: {}\nbtcpay: {stores: ["
            + stores.replace("KEY", "hunter22".repeat(2))
            + "]}",
        words);
  }
}
